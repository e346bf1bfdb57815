#pragma once

#include <random>

#include "correq/game.h"

namespace correq {

/// Estimates the number of leaves from a fixed set of random plays (Knuth, 1975), in milliseconds at any
/// size. Exact when all nodes at one depth have equally many actions.
double estimate_leaves(const Game& game);

/// The same, counting public subgames of one shape once.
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
