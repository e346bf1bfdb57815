#include "run/checkpoint/stored_tree.h"

#include <fmt/format.h>

#include <thread>

#include "base/system/file_reading.h"
#include "compile/shards/border_classes.h"
#include "compile/shards/contents.h"
#include "compile/shards/invariants.h"
#include "compile/shards/shape_table.h"
#include "games/forms/outcome_numbers.h"
#include "run/checkpoint/part_files.h"

namespace correq {

// Sorts stored shards into classes anew: the parts may share classes, and a new cut may split one.
class StoredTree::Grafter {
 public:
  Grafter(StoredTree& tree, const std::map<StoredShard, StandIn>& stand_ins, const CompileSettings& settings)
      : tree_(tree), stand_ins_(stand_ins), settings_(settings) {}

  // Returns the number of its shape.
  Index graft(StoredShard shard) {
    if (const auto found = stand_ins_.find(shard); found != stand_ins_.end())
      return shapes.intern(found->second.stub).number;
    shard = tree_.resolve(shard);
    const std::pair key(shard.part, shard.shard_class);
    if (const auto known = grafted_.find(key); known != grafted_.end()) return known->second;
    settings_.poll();
    auto stored = read_.find(key);
    if (stored == read_.end())
      stored = read_.emplace(key, tree_.files_.at(shard.part).read_class(shard.shard_class, settings_)).first;
    const bool is_like_its_class = stand_ins_.empty() && !tree_.summary(shard).leads_to_stub;
    ShardClass grafted = is_like_its_class ? std::move(read_.extract(stored).mapped()) : stored->second;
    const std::vector<StoredShard> children = tree_.children(shard);
    for (std::size_t i = 0; i < children.size(); ++i) {
      grafted.shape.links[i].child = graft(children[i]);
      grafted.shape.links[i].first_instance = 0;
    }
    const Index number = shapes.intern(std::move(grafted.shape)).number;
    tapes_.try_emplace(number, std::move(grafted.tape));
    if (is_like_its_class) grafted_[key] = number;
    return number;
  }

  CompiledGame finish(Index root, Concept solution_concept) {
    CompiledGame game;
    game.solution_concept = solution_concept;
    game.recipe = tree_.files_.at(0).recipe();
    game.has_set_numbers = false;
    auto [classes, interned] = shapes.take_classes(root);
    for (std::size_t i = 0; i < classes.size(); ++i) classes[i].tape = std::move(tapes_[interned[i]]);
    game.classes = std::move(classes);
    return game;
  }

  ShapeTable shapes;

 private:
  StoredTree& tree_;
  const std::map<StoredShard, StandIn>& stand_ins_;
  const CompileSettings& settings_;
  // By part and class.
  std::map<std::pair<Index, Index>, ShardClass> read_;
  std::map<std::pair<Index, Index>, Index> grafted_;
  std::map<Index, Tape> tapes_;
};

StoredTree::StoredTree(const std::filesystem::path& path, std::uint64_t fingerprint) : path_(path) {
  auto in = std::make_shared<BlockReader>(path);
  header_ = read_header_of(fingerprint, *in);
  files_.try_emplace(0, std::move(in));
}

StoredTree::StoredTree(const std::shared_ptr<BlockReader>& in, CheckpointHeader header)
    : path_(in->path()), header_(std::move(header)) {
  files_.try_emplace(0, in);
}

StandaloneFile& StoredTree::open_part(Index part) {
  if (const auto open = files_.find(part); open != files_.end()) return open->second;
  const std::filesystem::path path = part_path(path_, header_.parts, part);
  // A file server's first answer may be out of date.
  for (int attempt = 1; !read_piece(path, 0, 0); ++attempt) {
    if (BlockReader now(path_); read_header(now).parts != header_.parts)
      throw MissingFile(path_.string() + " has been replaced meanwhile");
    if (attempt == 3) files_.at(0).damaged(fmt::format("its part {} is missing", path.string()));
    std::this_thread::sleep_for(std::chrono::milliseconds(100 * attempt));
  }
  auto in = std::make_shared<BlockReader>(path);
  const CheckpointHeader own = read_header(*in);
  if (own.parts != header_.parts || own.part != part || own.fields != header_.fields ||
      own.state.doubles != header_.state.doubles)
    in->damaged("it is another part, or one of another checkpoint");
  return files_.try_emplace(part, std::move(in)).first->second;
}

StoredShard StoredTree::resolve(StoredShard shard) {
  using enum ClassSummary::Kind;
  if (summary(shard).kind == kOrdinary) return shard;
  if (summary(shard).kind != kStub || shard.part != 0)
    files_.at(shard.part).damaged("its shards form no tree");
  const auto [rank, link] = summary(shard).addresses[shard.instance];
  const StandaloneFile& file = open_part(rank + 1);
  const ClassSummary& gateway = file.classes().back();
  if (gateway.kind != kGateway || gateway.leads_to_stub || link >= gateway.links.size())
    file.damaged("it lacks a subtree");
  return {rank + 1, gateway.links[link].shard_class, gateway.links[link].instance};
}

std::vector<StoredShard> StoredTree::children(StoredShard shard) {
  shard = resolve(shard);
  std::vector<StoredShard> found;
  for (const auto [child, first] : summary(shard).links)
    found.push_back({shard.part, child, first + shard.instance});
  return found;
}

void StoredTree::locate(const CompiledGame& game, StoredShard shard, ShardPlace place,
                        const StubVisit& visit_stub, Places& places) {
  const Shape& shape = game.classes[place.shard_class].shape;
  if (shape.stub) return visit_stub(shard, place);
  shard = resolve(shard);
  const StandaloneFile& file = files_.at(shard.part);
  const ClassSummary& stored = file.classes()[shard.shard_class];
  std::vector<ClassPlaces>& classes = places[shard.part];
  while (classes.size() < file.classes().size())
    classes.push_back({file.classes()[classes.size()].instances, file.classes()[classes.size()].slots});
  std::vector<ShardPlace>& shards = classes[shard.shard_class].shards;
  shards.resize(stored.instances);
  if (std::exchange(shards[shard.instance], place).shard_class != kNone)
    file.damaged("a shard has two parents");
  if (stored.links.size() != shape.links.size() || stored.leaves != shape.leaves.size()) {
    throw InputError(
        fmt::format("{}: the checkpoint has other shards or tapes than the rest of the run", path_.string()));
  }
  for (std::size_t i = 0; i < shape.links.size(); ++i) {
    locate(game, {shard.part, stored.links[i].shard_class, stored.links[i].instance + shard.instance},
           {shape.links[i].child, shape.links[i].first_instance + place.instance}, visit_stub, places);
  }
}

StoredTree::Places StoredTree::locate(const CompiledGame& game, std::span<const StoredShard> tops,
                                      const StubVisit& visit_stub) {
  Places places;
  const Shape& top = game.classes.back().shape;
  if (!top.is_gateway) locate(game, root(), {game.root(), 0}, visit_stub, places);
  for (std::size_t i = 0; i < tops.size(); ++i) {
    if (tops[i].part > 0) open_part(tops[i].part);
    locate(game, tops[i], {top.links[i].child, top.links[i].first_instance}, visit_stub, places);
  }
  return places;
}

void StoredTree::complete(CompiledGame& game, std::span<const StoredShard> tops, const StubVisit& visit_stub,
                          const CompileSettings& settings) {
  try {
    check_shapes(game, settings.poll);
    check_tapes(game, settings.poll, settings.admit);
  } catch (const BrokenInvariant& fault) {
    files_.at(0).damaged(fault.what());
  }
  make_room_for_contents(game.classes, settings.poll, settings.admit);
  const Places places = locate(game, tops, visit_stub);
  OutcomeNumbers numbers;
  // The checkpoint's own file has all outcomes of the game.
  numbers.meet_all(files_.at(0).outcomes(), game.form.outcomes);
  if (game.form.outcomes.empty()) files_.at(0).damaged("it has no outcome");
  for (const auto& [part, classes] : places) {
    StandaloneFile& file = files_.at(part);
    file.read_contents(classes, numbers.meet_all(file.outcomes(), game.form.outcomes), game, settings.poll);
  }
  add_routines(game, settings);
}

CompiledGame StoredTree::restore(Concept solution_concept, const CompileSettings& settings,
                                 const std::map<StoredShard, StandIn>& stand_ins) {
  Grafter grafter(*this, stand_ins, settings);
  CompiledGame game = grafter.finish(grafter.graft(root()), solution_concept);
  const auto address = [&](StoredShard shard, ShardPlace place) {
    game.classes[place.shard_class].keys[0][place.instance] = stand_ins.at(shard).address.key();
  };
  complete(game, {}, address, settings);
  return game;
}

CompiledGame StoredTree::restore_branches(std::span<const StoredShard> tops, Concept solution_concept,
                                          const CompileSettings& settings) {
  const std::map<StoredShard, StandIn> none;
  Grafter grafter(*this, none, settings);
  std::vector<Index> children;
  for (const StoredShard top : tops) {
    if (top.part > 0) open_part(top.part);
    children.push_back(grafter.graft(top));
  }
  CompiledGame game = grafter.finish(grafter.shapes.intern(gateway_above(children)).number, solution_concept);
  complete(game, tops, {}, settings);
  return game;
}

std::vector<StoredValues> StoredTree::open_values(const CompiledGame& game,
                                                  std::span<const StoredShard> tops) {
  std::vector<StoredValues> values;
  for (auto& [part, classes] : locate(game, tops, [](StoredShard, ShardPlace) {}))
    values.push_back(files_.at(part).open_values(std::move(classes), game, value_bytes(header_)));
  return values;
}

}  // namespace correq
