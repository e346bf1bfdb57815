#pragma once

#include "base/poll.h"
#include "correq/game.h"
#include "game/sequence_form.h"

namespace correq {

/// A forced move has one action. Removing such moves changes no equilibrium.
enum class ForcedMoves { kKeep, kRemove };

/// Payoffs may not be larger in size, so that sums and differences of them stay finite.
inline constexpr double kMaxPayoff = 1e150;

/// Walks the whole game, in parallel; the result does not depend on the number of threads. Throws
/// InputError for imperfect recall at a set that it keeps and for a malformed node, and LimitError past
/// kMaxDepth.
SequenceForm expand(const Game& game, ForcedMoves forced, const Poll& poll = never_stop);

/// Throws as `expand` does unless a cursor `depth` moves from the root may move on from `node`.
void check_inner_node(const Game& game, const Node& node, std::size_t depth);

}  // namespace correq
