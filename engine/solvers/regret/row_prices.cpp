#include "solvers/regret/row_prices.h"

namespace correq {

RowPrices::RowPrices(const CompiledGame& game, const Goal& goal, const Scaling& scaling)
    : game_(game), goal_(goal), measures_(game.measures.size()) {
  rescale(scaling);
  clear();
}

void RowPrices::rescale(const Scaling& scaling) {
  std::vector<ValueUnit> units(game_.players());
  reach_ = 1;
  for (int player = 0; player < game_.players() && (goal_.has_allowances() || goal_.has_rows()); ++player) {
    const double scale = scaling.players[player].scale;
    const double range = game_.payoff_interval(player).width();
    units[player] = {scaling.players[player].center, scale};
    reach_ = std::max(reach_, range / scale);
    const auto [leaving, staying] = goal_.allowance(player, range);
    // No plan comes near a lower one either.
    allowances_[player] = {std::max(leaving / scale, -4 * reach_), staying / scale};
  }
  rows_ = scaled_rows(goal_, units, SoftUnit::kWidest);
  objective_scale_ = scaling.objective.scale;
}

void RowPrices::clear() {
  slots_.assign(rows_.size(), {});
  // No player is favoured.
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    Slot& slot = slots_[row];
    if (rows_[row].is_soft) slot.value = slot.base = slot.anchor = ceiling(row) / game_.players();
  }
  measured.assign(measures_, 0);
  anchored = measured;
}

std::vector<double> RowPrices::column(double Slot::*member, double scale) const {
  std::vector<double> values(slots_.size());
  std::ranges::transform(slots_, values.begin(), [&](const Slot& slot) { return slot.*member * scale; });
  return values;
}

Steering RowPrices::steering(std::span<const double> multipliers, std::vector<double>& factors) const {
  factors.assign(measures_, 0);
  Steering steering{allowances_, {}, factors};
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    for (int player = 0; player < game_.players(); ++player)
      steering.payoff_factors[player] += multipliers[row] * rows_[row].factors[player];
    if (rows_[row].measure >= 0) factors[rows_[row].measure] += multipliers[row] * rows_[row].measure_factor;
  }
  return steering;
}

double RowPrices::constant(std::span<const double> multipliers) const {
  const auto terms = static_cast<double>(rows_.size());
  double sum = 0;
  for (std::size_t row = 0; row < rows_.size(); ++row)
    sum += multipliers[row] * ((1 + terms) * reach_ * rows_[row].rounding - rows_[row].least);
  return sum;
}

double RowPrices::miss(std::size_t row, const Reading& plan) const {
  return rows_[row].miss(plan.payoffs, rows_[row].measure < 0 ? 0 : plan.measures[rows_[row].measure]);
}

double RowPrices::evaluate(const Reading& plan, std::span<const double> multipliers,
                           Evaluation& evaluation) const {
  std::vector<double> expectations(measures_);
  double priced = 0;
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    const ScaledRow& own = rows_[row];
    if (own.measure >= 0)
      expectations[own.measure] =
          own.measure_unit.center + own.measure_unit.scale * plan.measures[own.measure];
    if (!own.is_soft) priced += multipliers[row] * miss(row, plan);
  }
  hold_to_rows(goal_, expectations, evaluation);
  return priced;
}

void RowPrices::include_in_average(const Averaging& averaging) {
  for (Slot& slot : slots_) slot.average = averaging.keep * slot.average + averaging.add * slot.value;
}

void RowPrices::project(std::span<double> points, std::span<const double> steps) const {
  const auto soft = static_cast<std::size_t>(std::ranges::count(rows_, true, &ScaledRow::is_soft));
  // Each round drops a row or is the last.
  double price = 0;
  for (std::size_t round = 0; soft > 1 && round < soft; ++round) {
    double excess = -ceiling(rows_.size() - 1);
    double slope = 0;
    for (std::size_t row = rows_.size() - soft; row < rows_.size(); ++row) {
      if (points[row] <= price * steps[row]) continue;
      excess += points[row];
      slope += steps[row];
    }
    if (slope > 0) price = std::max(price, excess / slope);
  }
  for (std::size_t row = 0; row < rows_.size(); ++row)
    points[row] = std::clamp(points[row] - (rows_[row].is_soft ? price * steps[row] : 0), 0.0, ceiling(row));
}

void RowPrices::learn(const MultiplierStep& step, const Reading& plan) {
  // As for a trigger, the rounding of a tie must not move it at full speed.
  constexpr double kLeastScale = 1e-4;
  std::vector<double> moves;
  std::vector<double> steps;
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    Slot& slot = slots_[row];
    const double missed = miss(row, plan);
    const bool is_held = missed < 0 ? slot.base == 0 : slot.base == ceiling(row) && game_.players() == 2;
    const double felt = is_held ? 0 : missed;
    slot.squares += felt * felt;
    const double length = step.base + step.growth * slot.base;
    const double scale = std::max(std::sqrt(slot.squares), kLeastScale);
    moves.push_back(length * felt / scale);
    steps.push_back(length / scale);
  }
  std::vector<double> points = column(&Slot::base, 1);
  for (double Slot::*const member : {&Slot::base, &Slot::value}) {
    std::ranges::transform(points, moves, points.begin(), std::plus());
    project(points, steps);
    for (std::size_t row = 0; row < rows_.size(); ++row) slots_[row].*member = points[row];
  }
}

void RowPrices::step(const Reading& reflection, double weight, AnchoredPass::Move move, double reach) {
  std::vector<double> points;
  std::vector<double> steps;
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    points.push_back(slots_[row].value + miss(row, reflection) / (weight * slots_[row].stiffness));
    steps.push_back(1 / slots_[row].stiffness);
  }
  project(points, steps);
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    Slot& slot = slots_[row];
    const double point = points[row];
    slot.excursion = std::max(slot.excursion, std::abs(point - slot.anchor));
    slot.value = move == AnchoredPass::Move::kLand
                     ? point
                     : slot.anchor + reach * (2 * point - slot.value - slot.anchor);
  }
}

double RowPrices::renew(const AnchoredPass::Sizing& sizing, double coupling, bool blends) {
  double sizes = 0;
  for (Slot& slot : slots_) {
    const double size =
        sizing.by_excursion * slot.excursion + sizing.by_value * (blends ? slot.value : 1) + sizing.floor;
    sizes += size;
    slot.stiffness = blends ? std::sqrt(slot.stiffness * coupling / size) : coupling / size;
    slot.anchor = slot.value;
    slot.excursion = 0;
  }
  return sizes;
}

}  // namespace correq
