#pragma once

#include "run/problem/problem.h"

namespace correq {

/// Method auto gives the branching compiler a moment, unless many solves are to repay its whole budget.
enum class Solves : std::uint8_t { kOne, kMany };

/// Makes the problem's first form within the supervisor's limits: the tape of two players if that is asked
/// for or is quickly made, and else a GameForm. `leaf_values` takes the place of `options.objective`.
/// `options.game` must be empty unless it made the game. The tape's sets may be left without numbers.
Problem survey(const Game& game, const Options& options, std::span<const double> leaf_values,
               Supervisor& supervisor, Solves solves = Solves::kOne);

/// The same with the forms and the traits that a checkpoint has. Throws as CheckpointReader does.
Problem restore_problem(const Game& game, const Options& options, std::span<const double> leaf_values,
                        Supervisor& supervisor, const std::filesystem::path& checkpoint);

}  // namespace correq
