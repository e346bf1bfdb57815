#pragma once

#include <array>
#include <vector>

#include "run/checkpoint/block_file.h"
#include "solvers/regret/kernels/state.h"

// The part of a checkpoint that says what each stored value means in the game. See
// docs/internals/checkpoints.md.
namespace correq {

/// Shares, replies and triggers. Payoffs are not stored.
inline constexpr std::size_t kStoredDomains = 3;

/// For each domain of one class, the routine's slot for each stored one. Empty where the order is unchanged.
using SlotPlaces = std::array<std::vector<Index>, kStoredDomains>;

std::array<Index, kStoredDomains> stored_slots(const ShardClass& shard_class);

/// A block for each domain.
void write_slot_keys(const CompiledGame& game, Index shard_class, BlockWriter& out);
SlotPlaces read_slot_keys(const CompiledGame& game, Index shard_class, BlockReader& in);

}  // namespace correq
