// Spreading a problem over the supervisor's team. What cannot be spread is refused by an InputError that
// names the plain command.
#pragma once

#include <string_view>

#include "run/problem/problem.h"

namespace correq {

[[noreturn]] void refuse_to_spread(const Game& game, std::string_view reason, bool resumes);

/// What can be told without walking the game.
void check_spreadable(const Game& game, const Options& options, bool has_leaf_values, bool resumes);

/// Compiles a problem that has its source and goal. A very small one stays with the first rank.
void prepare_on_ranks(Problem& problem, const Options& options, Supervisor& supervisor);

/// The same for any size, or from a standalone checkpoint.
void spread_over_ranks(Problem& problem, const Options& options, Supervisor& supervisor,
                       const std::filesystem::path& checkpoint);

}  // namespace correq
