#pragma once

#include <vector>

#include "correq/solve.h"
#include "results/present/payoff_region.h"
#include "run/problem/game_source.h"

namespace correq {

/// Compiles once, and then maximises in one direction after another. `options.max_iterations` counts over
/// them all. But for the linear program, the default tolerance is 1e-4 of the stakes. The region is projected
/// on the payoffs of two `players`, counted from 0.
PayoffRegion find_region(const GameSource& source, const Options& options, const Hooks& hooks = {},
                         std::array<int, 2> players = {0, 1});

}  // namespace correq
