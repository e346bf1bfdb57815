#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <optional>

#include "base/archive.h"
#include "games/forms/conditions.h"
#include "games/forms/player_values.h"

namespace correq {

/// A number in the units of each player's payoff, and one in those of the objective.
struct ByUnit {
  PlayerValues players{};
  double objective = 0;

  void archive(Archive& archive) { archive.keep(players, objective); }
};

/// How good a plan is, in the game's own units. With an epsilon, each trigger's gain counts from there.
struct Evaluation {
  /// The largest gain of any trigger, and at least 0.
  double violation = 0;
  PlayerValues payoffs{};
  /// 0 without an objective.
  double objective = 0;
  /// The same as `violation`, over one player's triggers.
  PlayerValues violations{};
  /// The whole gains: the most that a player gets by deviating at any number of triggers.
  PlayerValues gains{};
  /// What each of the goal's conditions misses, over its `Condition::unit`.
  std::array<double, kMaxConditions> shortfalls{};
};

/// The violation and the whole gains as they are reported, with no epsilon taken off.
struct FullGains {
  double violation = 0;
  PlayerValues gains{};
};

/// All that a plain evaluator finds.
struct Judgement : Evaluation {
  /// Of the payoffs and the objective around the centres; see Dispersion.
  ByUnit means{};
  ByUnit spreads{};
  /// A hash of the answer's numbers.
  std::uint64_t digest = 0;
  /// Only with an epsilon.
  std::optional<FullGains> full_gains{};
};

/// Stands for an error that has not been measured.
inline constexpr double kUnknownError = std::numeric_limits<double>::max();

/// The distance between objective and bound. It counts either way, since a plan that is not quite an
/// equilibrium can score far above the optimum.
inline double gap_of(const Evaluation& evaluation, std::optional<double> bound) {
  return bound ? std::abs(*bound - evaluation.objective) : 0;
}

/// One number by which to compare plans and to watch progress. It decides no status.
inline double solution_error(const Evaluation& evaluation, std::optional<double> bound) {
  // A maximum would drop NaN. Any that arises in a plan reaches its payoffs.
  if (!std::isfinite(std::accumulate(evaluation.payoffs.begin(), evaluation.payoffs.end(),
                                     evaluation.objective + bound.value_or(0))))
    return kUnknownError;
  return std::max({evaluation.violation, gap_of(evaluation, bound), std::ranges::max(evaluation.shortfalls)});
}

}  // namespace correq
