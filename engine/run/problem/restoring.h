#pragma once

#include "run/problem/problem.h"

namespace correq {

/// Gives a problem that has its source and goal the game of a checkpoint. Throws as CheckpointReader does.
void restore_problem(Problem& problem, const Options& options, Supervisor& supervisor,
                     const std::filesystem::path& checkpoint);

}  // namespace correq
