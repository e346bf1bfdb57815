#pragma once

#include <random>

#include "correq/game.h"

namespace correq {

/// Estimates the number of leaves from a fixed set of random plays (Knuth, 1975), in milliseconds at any
/// size. Exact when all nodes at one depth have equally many actions.
double estimate_leaves(const Game& game);

/// Another estimate, which follows one node for each depth and number of actions (Chen, 1992). It sees the
/// rare long plays that hold most leaves of a game of rising bids. It errs low, and is 0 if it would take
/// long.
double estimate_leaves_by_strata(const Game& game);

/// The same as the first, counting public subgames of one shape once.
double estimate_unlike_leaves(const Game& game);

/// Draws the plays for such estimates, the same ones each time.
class RandomPlays {
 public:
  explicit RandomPlays(const Game& game) : game_(game) {}

  /// One estimate for the node of a cursor `depth` moves from the root, to which it returns.
  double leaves_below(Cursor& cursor, std::size_t depth, bool skips_alike = false);

 private:
  const Game& game_;
  std::mt19937_64 random_{1};
};

}  // namespace correq
