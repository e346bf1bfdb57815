#pragma once

#include <optional>
#include <vector>

#include "correq/options.h"
#include "judge/criteria/evaluation.h"

namespace correq {

/// The default tolerance, as a share of what is at stake.
inline constexpr double kDefaultShare = 1e-6;

/// By default, a whole gain may be this many times the tolerance.
inline constexpr double kWholeGainFactor = 100;

/// The accuracy that is asked for. What is left out follows the stakes.
struct Accuracy {
  std::optional<PlayerValues> triggers{};
  /// Without it, whole gains are limited only if `triggers` is left out too.
  std::optional<double> whole_gain{};
  std::optional<double> gap{};
  double share = kDefaultShare;
};

Accuracy accuracy_of(const Options& options, int players = 2);

/// What one plan is held to.
struct Tolerances {
  PlayerValues triggers{};
  std::optional<PlayerValues> whole_gains{};
  double gap = 0;
  /// For the shortfalls.
  std::vector<double> conditions{};
};

Tolerances tolerances_of(const Accuracy& accuracy, const ByUnit& stakes);

/// A plan's figures, beside what they are held to.
struct Assessment {
  Evaluation evaluation{};
  /// With an objective: no exact equilibrium exceeds it.
  std::optional<double> bound{};
  /// With an objective: the gains at their multipliers' prices, which estimates how much of the objective is
  /// owed to violations. Thousands of gains, each within the tolerance, can add up to far more, and early on
  /// the bound is too loose to show it.
  double excess = 0;
  Tolerances tolerances{};
  /// It may lie off the exact answer, in a game where a tiny violation can mean a huge error. No default
  /// tolerance can then be trusted, and nothing passes.
  bool is_doubtful = false;

  /// Whether all figures are within their tolerances, with `margin` to spare. False for NaN.
  bool passes(double margin = 0) const;

  /// The same, whatever the objective.
  bool is_equilibrium() const;

  /// The largest ratio of a figure to its tolerance.
  double error_in_tolerances() const;

  /// The one number to show beside the violation: the largest player's tolerance, or else one that is
  /// exceeded. So the violation is within it exactly if each player's is within their own.
  double shown_tolerance() const;
};

}  // namespace correq
