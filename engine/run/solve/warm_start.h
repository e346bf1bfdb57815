// Beginning from a neighbouring run's answer and prices: the option `start`.
#pragma once

#include "run/solve/scheduler.h"

namespace correq {

/// The folder that `options.start` names, or none: for `previous`, if there is no earlier run with a
/// checkpoint.
std::filesystem::path start_folder(const Options& options);

/// Throws InputError unless the folder holds a checkpoint of this concept, on a game with the same tree.
void check_start(const std::filesystem::path& folder, const Game& game, const Options& options,
                 Supervisor& supervisor);

/// As `Job::start_warm`.
std::unique_ptr<Solver> start_from(const std::filesystem::path& folder, const Job& job,
                                   const MethodEntry& method);

}  // namespace correq
