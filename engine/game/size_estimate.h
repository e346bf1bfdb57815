#pragma once

#include "correq/game.h"

namespace correq {

/// Estimates the number of leaves from a fixed set of random plays (Knuth, 1975), in milliseconds at any
/// size. Exact when all nodes at one depth have equally many actions.
double estimate_leaves(const Game& game);

}  // namespace correq
