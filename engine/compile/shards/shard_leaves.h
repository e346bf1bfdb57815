// Where the leaves of a game lie, given shards that pass `check_shards` and a form that still has its leaves.
#pragma once

#include "compile/shards/compiled_game.h"

namespace correq {

/// Numbers all shards, class by class: the number of each class's first instance, and then the total.
std::vector<Index> first_shards(const CompiledGame& game);

/// For each shard, by that number, the leaves of the form that end in it.
Groups<Index> group_leaves_by_shard(const CompiledGame& game, const Poll& poll, const Admit& admit);

/// Gives the classes what follows from the form: their leaves and outcomes, and the depths of their sets.
/// Throws BrokenInvariant if the instances of a class differ in their leaves.
void place_leaves(CompiledGame& game, const Poll& poll, const Admit& admit);

}  // namespace correq
