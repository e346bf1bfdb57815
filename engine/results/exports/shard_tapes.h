// Runs a plan on the classes' whole tapes, where the routines compute only what the solver reads.
#pragma once

#include "compile/shards/shard.h"

namespace correq {

/// An entry that a child shard takes from its parent, as each one's tape numbers it.
struct Handover {
  Index child = 0;
  Index parent = 0;
};

/// What a class's shards have to do themselves.
struct OwnTape {
  /// Those of the tape that fill no inherited entry.
  std::vector<Operation> operations;
  /// For each link, the inherited entries that the child or one of its descendants reads.
  std::vector<std::vector<Handover>> handovers;
};

/// One for each class.
std::vector<OwnTape> list_own_tapes(const CompiledGame& game);

/// For each class and leaf, its entry of the class's tape.
std::vector<std::vector<Index>> list_leaf_entries(const CompiledGame& game);

/// The game's number for the sequence that a split's output recommends.
Index recommended_sequence(const CompiledGame& game, const Shard& shard, const Operation& split,
                           Index action);

/// `values` follows the class's tape. Only those that `own` fills, and entry 0, are meaningful.
using ShardVisitor =
    std::function<void(const Shard& shard, const OwnTape& own, std::span<const double> values)>;

/// Visits each shard before its children, on the calling thread, with memory for one shard of each class.
void for_each_shard(const CompiledGame& game, const Plan& plan, const ShardVisitor& visit, const Poll& poll);

}  // namespace correq
