#include "judge/criteria/goal_rows.h"

namespace correq {
namespace {

constexpr double kUnitRoundoff = std::numeric_limits<double>::epsilon();

}  // namespace

std::vector<double> slacks_of(const Goal& goal, const PlayerValues& payoffs,
                              std::span<const double> measured) {
  std::vector<double> slacks;
  std::size_t measure = 0;
  for (const Condition& condition : goal.conditions) {
    const double value =
        std::inner_product(condition.weights.begin(), condition.weights.end(), payoffs.begin(),
                           condition.leaf_values.empty() ? 0 : measured[measure++]);
    slacks.push_back(condition.is_equation ? 0 - std::abs(value - condition.least) : value - condition.least);
  }
  return slacks;
}

void hold_to_rows(const Goal& goal, std::span<const double> measured, Evaluation& evaluation) {
  if (goal.is_maxmin) evaluation.objective = std::ranges::min(evaluation.payoffs);
  const std::vector<double> slacks = slacks_of(goal, evaluation.payoffs, measured);
  for (std::size_t index = 0; index < slacks.size(); ++index)
    evaluation.shortfalls.at(index) = std::max(0.0, -slacks[index]) / goal.conditions[index].unit();
}

void add_condition_tolerances(const Goal& goal, const Accuracy& accuracy, Tolerances& tolerances) {
  for (const Condition& condition : goal.conditions) {
    double tolerance = accuracy.triggers ? 0 : 8 * kUnitRoundoff * std::abs(condition.least);
    for (std::size_t player = 0; player < condition.weights.size(); ++player)
      tolerance = std::max(tolerance, std::abs(condition.weights[player]) * tolerances.triggers[player]);
    if (!condition.leaf_values.empty())
      tolerance = std::max(tolerance, accuracy.triggers ? std::ranges::max(*accuracy.triggers)
                                                        : accuracy.share * condition.leaf_range.width());
    tolerances.conditions.push_back(tolerance / condition.unit());
  }
}

std::vector<double> fitted_values(std::span<const double> values) {
  const auto [low, high] = std::ranges::minmax(values);
  const ValueUnit unit = ValueUnit::fitting({low, high});
  std::vector<double> fitted(values.size());
  std::ranges::transform(values, fitted.begin(),
                         [&](double value) { return (value - unit.center) / unit.scale; });
  return fitted;
}

double ScaledRow::miss(std::span<const double> payoffs, double measured) const {
  return least -
         std::inner_product(factors.begin(), factors.end(), payoffs.begin(), measure_factor * measured);
}

std::vector<ScaledRow> scaled_rows(const Goal& goal, std::span<const ValueUnit> units) {
  const auto players = static_cast<int>(units.size());
  std::vector<ScaledRow> rows;
  for (const GoalRow& given : goal.rows(players)) {
    ScaledRow& row = rows.emplace_back(ScaledRow{.factors = given.weights,
                                                 .measure = given.measure,
                                                 .least = given.least,
                                                 .is_soft = given.is_soft()});
    double size = std::abs(given.least);
    double unit = 0;
    const auto add_term = [&](double& factor, const ValueUnit& own) {
      row.least -= factor * own.center;
      size += std::abs(factor * own.center);
      unit += std::abs(factor *= own.scale);
    };
    for (int player = 0; player < players; ++player) add_term(row.factors[player], units[player]);
    if (given.measure >= 0)
      add_term(row.measure_factor = given.sign,
               row.measure_unit = ValueUnit::fitting(given.condition->leaf_range));
    if (row.is_soft) unit = units[0].scale + std::ranges::max(units.subspan(1), {}, &ValueUnit::scale).scale;
    row.unit = unit > 0 ? unit : (size > 0 ? size : 1);
    for (double& factor : row.factors) factor /= row.unit;
    row.measure_factor /= row.unit;
    // One that lies far beyond all values is as good as one that lies farther, and floats can hold it.
    row.least = std::clamp(row.least / row.unit, -1e18, 1e18);
    row.rounding = (2 * players + 8) * kUnitRoundoff * (1 + std::min(size / row.unit, 1e18));
  }
  return rows;
}

void limit_multipliers(std::span<const ScaledRow> rows, double objective_scale,
                       std::span<double> multipliers) {
  double share = 0;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    multipliers[row] = multipliers[row] > 0 ? std::min(multipliers[row], 1e100) : 0;
    if (rows[row].is_soft) share += multipliers[row] * objective_scale / rows[row].unit;
  }
  for (std::size_t row = 0; share > 1 && row < rows.size(); ++row) {
    if (rows[row].is_soft) multipliers[row] /= share;
  }
}

}  // namespace correq
