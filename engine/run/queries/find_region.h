#pragma once

#include <vector>

#include "correq/solve.h"
#include "results/present/payoff_region.h"
#include "run/problem/game_source.h"
#include "run/queries/export_equilibrium.h"

namespace correq {

/// Compiles once, and then maximises in one direction after another. `options.max_iterations` counts over
/// them all. But for the linear program, the default tolerance is 1e-4 of the stakes. The region is projected
/// on the payoffs of two `players`, counted from 0.
PayoffRegion find_region(const GameSource& source, const Options& options, const Hooks& hooks = {},
                         std::array<int, 2> players = {0, 1});

/// The same, and the equilibrium at one of the vertices, counted from 1. Keeping each direction's would take
/// too much memory, so it repeats the search as far as that one. Throws InputError if there is no such
/// vertex, and Stopped.
std::pair<PayoffRegion, Equilibrium> find_vertex(const GameSource& source, const Options& options,
                                                 const Hooks& hooks, std::array<int, 2> players,
                                                 std::size_t vertex);

/// The same, with that equilibrium written to a file.
PayoffRegion export_vertex(const GameSource& source, const Options& options, const Hooks& hooks,
                           std::array<int, 2> players, std::size_t vertex, ExportFormat format,
                           const std::filesystem::path& file);

}  // namespace correq
