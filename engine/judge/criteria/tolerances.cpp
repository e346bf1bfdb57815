#include "judge/criteria/tolerances.h"

namespace correq {

Accuracy accuracy_of(const Options& options, int players) {
  const std::optional<double> tolerance = options.tolerance ? options.tolerance : options.gain_tolerance;
  if (!tolerance) return {};
  return {PlayerValues::filled(players, *tolerance), options.gain_tolerance, tolerance};
}

Tolerances tolerances_of(const Accuracy& accuracy, const ByUnit& stakes) {
  PlayerValues usual = stakes.players;
  for (double& tolerance : usual) tolerance *= accuracy.share;
  Tolerances tolerances{
      accuracy.triggers.value_or(usual), {}, accuracy.gap.value_or(accuracy.share * stakes.objective)};
  for (double& tolerance : usual) tolerance = accuracy.whole_gain.value_or(kWholeGainFactor * tolerance);
  if (accuracy.whole_gain || !accuracy.triggers) tolerances.whole_gains = usual;
  return tolerances;
}

bool Assessment::passes(double margin) const {
  if (is_doubtful || solution_error(evaluation, bound) == kUnknownError) return false;
  for (int player = 0; player < evaluation.violations.players(); ++player) {
    if (!(evaluation.violations[player] + margin <= tolerances.triggers[player])) return false;
    if (tolerances.whole_gains && !(evaluation.gains[player] <= (*tolerances.whole_gains)[player]))
      return false;
  }
  for (std::size_t index = 0; index < tolerances.conditions.size(); ++index) {
    if (!(evaluation.shortfalls[index] <= tolerances.conditions[index])) return false;
  }
  return !bound || std::max(gap_of(evaluation, bound), excess) + margin <= tolerances.gap;
}

bool Assessment::is_equilibrium() const {
  return Assessment{evaluation, {}, 0, tolerances, is_doubtful}.passes();
}

double Assessment::error_in_tolerances() const {
  if (solution_error(evaluation, bound) == kUnknownError) return kUnknownError;
  // A tolerance of 0 must still rank the errors.
  const auto ratio = [](double figure, double tolerance) { return figure / std::max(tolerance, 1e-100); };
  double error = bound ? ratio(std::max(gap_of(evaluation, bound), excess), tolerances.gap) : 0;
  for (int player = 0; player < evaluation.violations.players(); ++player) {
    error = std::max(error, ratio(evaluation.violations[player], tolerances.triggers[player]));
    if (tolerances.whole_gains)
      error = std::max(error, ratio(evaluation.gains[player], (*tolerances.whole_gains)[player]));
  }
  for (std::size_t index = 0; index < tolerances.conditions.size(); ++index)
    error = std::max(error, ratio(evaluation.shortfalls[index], tolerances.conditions[index]));
  return error;
}

double Assessment::shown_tolerance() const {
  const double widest = std::ranges::max(tolerances.triggers);
  for (int player = 0; evaluation.violation <= widest && player < tolerances.triggers.players(); ++player) {
    if (evaluation.violations[player] > tolerances.triggers[player]) return tolerances.triggers[player];
  }
  return widest;
}

}  // namespace correq
