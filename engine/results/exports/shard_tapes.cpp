#include "results/exports/shard_tapes.h"

#include <algorithm>

namespace correq {
namespace {

// No class lies below itself, so the shards of one class can take turns with the same values.
class ShardWalk {
 public:
  ShardWalk(const CompiledGame& game, const Plan& plan, const ShardVisitor& visit, const Poll& poll)
      : game_(game), plan_(plan), visit_(visit), poll_(poll), own_(list_own_tapes(game)) {
    for (const ShardClass& shard_class : game.classes)
      values_.emplace_back(shard_class.tape.entry_count(), 1);
  }

  void walk(const Shard& shard) {
    poll_();
    const OwnTape& own = own_[shard.shard_class];
    const std::vector<double>& values = values_[shard.shard_class];
    fill(shard);
    visit_(shard, own, values);
    const std::vector<Link>& links = game_.classes[shard.shard_class].shape.links;
    for (std::size_t i = 0; i < links.size(); ++i) {
      for (const auto [child, parent] : own.handovers[i]) values_[links[i].child][child] = values[parent];
      walk(child_shard(game_, shard, links[i]));
    }
  }

 private:
  void fill(const Shard& shard) {
    const ShardClass& shard_class = game_.classes[shard.shard_class];
    const std::vector<Operation>& operations = own_[shard.shard_class].operations;
    const std::span<double> values = values_[shard.shard_class];
    for (const Operation& operation : operations) {
      std::ranges::fill(values.subspan(operation.output, operation.output_count()), 0);
    }
    shares_.resize(shard_class.routine.shares());
    plan_(shard.shard_class, shard.instance, shares_);
    for (Index i = 0; i < shares_.size(); ++i) values[shard_class.routine.share_entries[i]] = shares_[i];
    for (const Operation& operation : operations) {
      double mass = 0;
      for (const Index input : shard_class.tape.inputs(operation)) mass += values[input];
      const std::span outputs = values.subspan(operation.output, operation.output_count());
      normalize(outputs);
      for (double& output : outputs) output = output > 0 ? output * mass : 0;  // Never -0.
    }
  }

  const CompiledGame& game_;
  const Plan& plan_;
  const ShardVisitor& visit_;
  const Poll& poll_;
  std::vector<OwnTape> own_;
  std::vector<std::vector<double>> values_;
  std::vector<double> shares_;
};

}  // namespace

std::vector<OwnTape> list_own_tapes(const CompiledGame& game) {
  std::vector<OwnTape> tapes;
  std::vector<std::vector<Index>> taken_from_above;
  for (const ShardClass& shard_class : game.classes) {
    const Shape& shape = shard_class.shape;
    const Tape& tape = shard_class.tape;
    OwnTape& own = tapes.emplace_back();
    std::vector<bool> is_read(tape.entry_count());
    for (const Operation& operation : tape.operations) {
      if (shape.inherits(tape.pairs[operation.output])) continue;
      own.operations.push_back(operation);
      for (const Index input : tape.inputs(operation)) is_read[input] = true;
    }
    if (!shape.links.empty()) {
      const EntryIndex index(tape);
      for (const Link& link : shape.links) {
        std::vector<Handover>& handovers = own.handovers.emplace_back();
        for (const Index entry : taken_from_above[link.child]) {
          handovers.push_back({entry, index.at(link.to_parent(game.classes[link.child].tape.pairs[entry]))});
          is_read[handovers.back().parent] = true;
        }
      }
    }
    std::vector<Index>& taken = taken_from_above.emplace_back();
    for (Index entry = 0; entry < tape.entry_count(); ++entry) {
      if (is_read[entry] && shape.inherits(tape.pairs[entry])) taken.push_back(entry);
    }
  }
  return tapes;
}

std::vector<std::vector<Index>> list_leaf_entries(const CompiledGame& game) {
  std::vector<std::vector<Index>> leaf_entries;
  for (const ShardClass& shard_class : game.classes) {
    const EntryIndex index(shard_class.tape);
    std::vector<Index>& entries = leaf_entries.emplace_back();
    for (const Leaf& leaf : shard_class.shape.leaves) entries.push_back(index.at(leaf.sequences));
  }
  return leaf_entries;
}

Index recommended_sequence(const CompiledGame& game, const Shard& shard, const Operation& split,
                           Index action) {
  const Treeplex& local = game.classes[shard.shard_class].shape.players[split.player];
  return shard.sequences[split.player][local.infosets[split.infoset].first + action];
}

void for_each_shard(const CompiledGame& game, const Plan& plan, const ShardVisitor& visit, const Poll& poll) {
  ShardWalk(game, plan, visit, poll).walk(root_shard(game));
}

}  // namespace correq
