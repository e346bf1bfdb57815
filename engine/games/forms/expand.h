#pragma once

#include <span>

#include "base/poll.h"
#include "correq/game.h"
#include "games/forms/sequence_form.h"

namespace correq {

/// A forced move has one action. Removing such moves changes no equilibrium.
enum class ForcedMoves { kKeep, kRemove };

/// Payoffs may not be larger in size, so that sums and differences of them stay finite.
inline constexpr double kMaxPayoff = 1e150;

/// Walks a game of two players, in parallel; the result does not depend on the number of threads. Throws
/// InputError for imperfect recall at a set that it keeps and for a malformed node, and LimitError past
/// kMaxDepth.
SequenceForm expand(const Game& game, ForcedMoves forced, const Poll& poll = never_stop);

/// Throws as `expand` does unless a cursor `depth` moves from the root may move on from `node`.
void check_inner_node(const Game& game, const Node& node, std::size_t depth);

/// A quick test, for a game of two players, that `check_inner_node` has nothing to say.
inline bool is_plainly_fine(const Node& node, std::size_t depth) {
  return node.actions > 0 && node.turn <= Turn::kChance && depth < kMaxDepth;
}

/// These throw as `expand` does, too.
void check_players(const Game& game);
void check_probabilities(const Game& game, const Cursor& cursor, int actions);
void check_payoffs(const Game& game, std::span<const double> payoffs);

}  // namespace correq
