#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "games/forms/lottery.h"
#include "solvers/regret/kernels/judge.h"
#include "solvers/regret/solver_state.h"

namespace correq {

/// An answer, with its finder's own idea of it.
struct Candidate {
  /// On the problem's tape of two players.
  Plan plan{};
  /// Where a checkpoint has that. Any field but kHeld is a solver's own, and changes with its next step.
  Field field = Field::kHeld;
  /// Takes the place of the plan.
  std::function<std::shared_ptr<const Lottery>()> lottery{};
  /// If the plan is only a trunk's.
  FarJudge far{};

  TrackedPlan estimate = kUntracked;
  /// Whether the estimate is of the latest step, and whether it has the objective.
  bool is_fresh = false;
  bool knows_objective = true;
  /// If it is the rounding of a proved answer: each player's payoff, then any objective, as fractions.
  std::vector<std::string> exact{};
  /// As in Assessment.
  bool is_doubtful = false;
  /// The name of its method.
  std::string finder{};
};

/// This lottery, without an estimate. For a team's, the number of players must be given.
inline Candidate candidate_of(std::shared_ptr<const Lottery> lottery, int players = 0) {
  if (players == 0) players = static_cast<int>(lottery->profiles.front().strategies.size());
  Candidate candidate{.lottery = [lottery = std::move(lottery)] { return lottery; }};
  candidate.estimate.payoffs = PlayerValues::filled(players);
  return candidate;
}

/// What a solver holds now. Valid until its next step.
struct Standing {
  /// Its own iterations.
  std::int64_t iteration = 0;
  std::vector<Candidate> candidates{};
  /// The least bound that it has certified, and what `Solver::certify` is expected to make of it. Without
  /// them, any candidate that may be an equilibrium is worth judging.
  std::optional<double> bound{};
  std::optional<double> hoped_bound{};
  /// How far rounding may have moved an estimate.
  double rounding = 0;
  /// If the estimates have whole gains and bounds too: the iterations until they next will.
  std::optional<std::int64_t> checked_every{};
};

}  // namespace correq
