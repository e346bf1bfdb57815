#include "compile/shards/class_branching.h"

#include <algorithm>

#include "base/pacing.h"
#include "compile/polytope/branching_meter.h"
#include "compile/polytope/inheritance.h"
#include "compile/shards/routine_builder.h"
#include "compile/shards/shape_plays.h"

namespace correq {
namespace {

// Up to this many entries and operands for each product, a tape is of the order of the work that any would
// take.
constexpr std::uint64_t kOrdinarySizePerProduct = 8;

Inheritance inheritance_of(const Shape& shape, std::vector<Leaf> plays, const Poll& poll) {
  Pacer pacer(poll);
  for (Leaf& play : plays) {
    pacer.advance(1);
    play.sequences = entrance_of(shape, play.sequences);
  }
  return {shape.players, shape.inherited_sets, plays, poll};
}

// The pairs that the children inherit. `inherited` keeps those of each class, for all the links to it.
std::vector<SequencePair> pairs_handed_down(const Shape& shape, const std::vector<ShardClass>& classes,
                                            std::vector<std::vector<SequencePair>>& inherited,
                                            BranchingMeter& meter) {
  std::vector<SequencePair> pairs;
  for (const Link& link : shape.links) {
    std::vector<SequencePair>& of_child = inherited[link.child];
    if (of_child.empty()) of_child = inherited_pairs(classes[link.child]);
    meter.foresee_work((pairs.size() + of_child.size()) * BranchingMeter::kLookupWork);
    make_room(pairs, of_child.size(), meter.admit());
    for (const SequencePair pair : of_child) pairs.push_back(link.to_parent(pair));
  }
  return pairs;
}

// A class is compiled once, but each copy has its own state. So all that is beyond the ordinary counts again.
std::uint64_t size_of_copies(const ShardClass& shard_class, std::uint64_t inherited_size,
                             Concept solution_concept) {
  const std::uint64_t size =
      shard_class.tape.entry_count() + shard_class.tape.operands.size() - inherited_size;
  std::uint64_t reads = count_products(shard_class.shape, solution_concept);
  for (const Link& link : shard_class.shape.links)
    reads += link.sequences[0].size() + link.sequences[1].size();
  return (size - std::min(size, kOrdinarySizePerProduct * reads)) * (shard_class.instances - 1);
}

}  // namespace

std::vector<bool> find_tangled_classes(const std::vector<ShardClass>& classes,
                                       const std::vector<bool>& has_triangle) {
  std::vector<bool> is_tangled(classes.size());
  for (std::size_t i = 0; i < classes.size(); ++i) {
    const Shape& shape = classes[i].shape;
    const bool branches = has_triangle[i] || std::ranges::any_of(shape.links, [&](const Link& link) {
                            return is_tangled[link.child];
                          });
    is_tangled[i] = branches && !Inheritance::suffices(shape.players, shape.inherited_sets);
  }
  return is_tangled;
}

void branch_classes(std::vector<ShardClass>& classes, const std::vector<bool>& has_triangle,
                    std::vector<std::vector<Leaf>> plays, Concept solution_concept,
                    const CompileSettings& settings) {
  BranchingMeter meter(settings.branching_budget, solution_concept, 2, settings.poll, settings.admit);
  std::vector<std::vector<SequencePair>> inherited(classes.size());
  for (std::size_t i = 0; i < classes.size(); ++i) {
    if (!has_triangle[i]) continue;
    settings.poll();
    const Shape& shape = classes[i].shape;
    const Inheritance above = inheritance_of(shape, std::move(plays[i]), settings.poll);
    const std::uint64_t inherited_size = above.tape().entry_count() + above.tape().operands.size();
    meter.add_size(inherited_size - 1);
    classes[i].tape = branch_in_subgame(shape.players, shape.leaves, solution_concept, above,
                                        pairs_handed_down(shape, classes, inherited, meter),
                                        settings.branching_order, meter);
    meter.add_size(size_of_copies(classes[i], inherited_size, solution_concept));
  }
}

}  // namespace correq
