#pragma once

#include <functional>

#include "compile/shards/compiled_game.h"

namespace correq {

/// Fills `values` with one shard's part of some state. Several threads may call it at once.
using ShardReader = std::function<void(Index shard_class, Index instance, std::span<double> values)>;

/// A correlation plan, as a weight for each share of each shard's routine, to be read as by `normalize`.
/// Splits that no routine runs are uniform.
using Plan = ShardReader;

/// One shard, and where it lies in the game.
struct Shard {
  Index shard_class = 0;
  Index instance = 0;
  /// The game's number for each sequence of the shape. Inherited actions need not keep their order.
  std::array<std::vector<Index>, 2> sequences;

  SequencePair to_game(SequencePair pair) const { return {sequences[0][pair[0]], sequences[1][pair[1]]}; }
};

Shard root_shard(const CompiledGame& game);
Shard child_shard(const CompiledGame& game, const Shard& parent, const Link& link);

/// Calls `visit` in parallel for each shard, after the shards above it.
void visit_shards_in_parallel(const CompiledGame& game, const std::function<void(const Shard&)>& visit);

/// Calls `visit(slot, player, set, action)` for each of a shard's triggers, with the game's number for the
/// set, or kNone before the game. The action is 0 unless one is recommended.
template <class Visit>
void for_each_trigger_of(const ShardClass& shard_class, Index instance, const Visit& visit) {
  for (const Routine::Decision& decision : shard_class.routine.decisions) {
    const auto player = static_cast<int>(decision.player);
    const Index set =
        decision.infoset == kNone || shard_class.shape.whole
            ? decision.infoset
            : shard_class.sets_of(player,
                                  instance)[decision.infoset - shard_class.shape.inherited_sets[player]];
    for (Index trigger = 0; trigger < decision.columns - decision.parent_columns; ++trigger)
      visit(decision.first_trigger + trigger, player, set, trigger);
  }
}

}  // namespace correq
