#pragma once

#include "compile/shards/compiled_game.h"

namespace correq {

/// Gives a game that was compiled by subgame the numbers of its sets, which exports and the linear program
/// need. `whole` is its expansion without forced moves. Throws BrokenInvariant if it is that of another game.
void number_sets(CompiledGame& game, SequenceForm whole, const Poll& poll, const Admit& admit);

/// `Node::infoset` of an item of `ShardClass::sets`, whether or not the sets are numbered.
inline std::uint64_t key_of(const CompiledGame& game, const ShardClass& shard_class, int player,
                            std::size_t position) {
  return game.has_set_numbers ? game.form.keys[player][shard_class.sets[player][position]]
                              : shard_class.keys[player][position];
}

}  // namespace correq
