#include "judge/criteria/goal_rows.h"

#include "base/rational.h"

namespace correq {
namespace {

constexpr double kUnitRoundoff = std::numeric_limits<double>::epsilon();

double unit_of_soft_rows(std::span<const ValueUnit> units, SoftUnit soft_unit) {
  const double widest = units[0].scale + std::ranges::max(units.subspan(1), {}, &ValueUnit::scale).scale;
  const double narrowest = 2 * std::ranges::min(units, {}, &ValueUnit::scale).scale;
  return soft_unit == SoftUnit::kWidest ? widest : widest * std::sqrt(narrowest / widest);
}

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

std::vector<ScaledRow> scaled_rows(const Goal& goal, std::span<const ValueUnit> units, SoftUnit soft_unit) {
  const auto players = static_cast<int>(units.size());
  std::vector<ScaledRow> rows;
  for (const GoalRow& given : goal.rows(players)) {
    ScaledRow& row = rows.emplace_back(ScaledRow{.factors = given.weights,
                                                 .measure = given.measure,
                                                 .is_soft = given.is_soft(),
                                                 .opposes_the_last = given.sign < 0});
    // Payoffs may lie far from 0, so the centres cancel in fractions.
    Rational least(given.least);
    double size = std::abs(given.least);
    double width = 0;
    const auto add_term = [&](double& factor, const ValueUnit& own) {
      least -= Rational(factor) * Rational(own.center);
      size += std::abs(factor * own.center);
      width += std::abs(factor *= own.scale);
    };
    for (int player = 0; player < players; ++player) add_term(row.factors[player], units[player]);
    if (given.measure >= 0)
      add_term(row.measure_factor = given.sign,
               row.measure_unit = ValueUnit::fitting(given.condition->leaf_range));
    const double unit = row.is_soft ? unit_of_soft_rows(units, soft_unit) : width;
    row.unit = unit > 0 ? unit : (size > 0 ? size : 1);
    row.reach = std::max(1.0, width / row.unit);
    for (double& factor : row.factors) factor /= row.unit;
    row.measure_factor /= row.unit;
    // One that lies far beyond all values is as good as one that lies farther, and floats can hold it.
    row.least = std::clamp(nearest_double(least) / row.unit, -1e18, 1e18);
    // The second term is what the numbers lost in being read.
    row.rounding = kUnitRoundoff *
                   ((2 * players + 8) * (row.reach + std::abs(row.least)) + std::min(size / row.unit, 1e18));
  }
  return rows;
}

void limit_multipliers(std::span<const ScaledRow> rows, double objective_scale,
                       std::span<double> multipliers) {
  double share = 0;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    multipliers[row] = multipliers[row] > 0 ? std::min(multipliers[row], 1e100) : 0;
    if (rows[row].opposes_the_last) {
      const double both = std::min(multipliers[row - 1], multipliers[row]);
      multipliers[row - 1] -= both;
      multipliers[row] -= both;
    }
    if (rows[row].is_soft) share += multipliers[row] * objective_scale / rows[row].unit;
  }
  for (std::size_t row = 0; share > 1 && row < rows.size(); ++row) {
    if (rows[row].is_soft) multipliers[row] /= share;
  }
}

}  // namespace correq
