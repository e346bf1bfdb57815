#include "solvers/tables/table.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "judge/criteria/table_scales.h"
#include "solvers/tables/dense_kernels.h"

namespace correq {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

// A power of two, so that dividing by it is exact.
double unit_of(double size) { return size > 0 ? std::ldexp(1.0, std::ilogb(size)) : 1; }

// Few values are positive, so the branch beats a chain of maxima.
double largest_or_zero(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) {
    if (value > 0) [[unlikely]]
      largest = std::max(largest, value);
  }
  return largest;
}

}  // namespace

Table::Table(const GameForm& form, Concept solution_concept, const Goal& goal, const Scales& scales,
             double reach)
    : form_(form),
      goal_(goal),
      shape_(shape_of(form)),
      // With one set each, the two coarse concepts are the same.
      is_coarse_(solution_concept != Concept::kEfce),
      outcomes_(outcomes_by_cell(form)),
      objective_(form.leaf_count()),
      units_{PlayerValues::filled(form.player_count())},
      center_(scales.objective().median()) {
  const TableScales own = table_scales(form, scales, goal.weights);
  has_far_values_ = own.has_far_payoffs || own.has_far_objective;
  units_.objective = unit_of(own.sizes.objective);
  for (int player = 0; player < form.player_count(); ++player) {
    units_.players[player] = unit_of(own.sizes.players[player]);
    add_player(player, scales.player(player), reach);
  }
  for (std::size_t cell = 0; !form.objective.empty() && cell < cell_count(); ++cell)
    objective_[cell] = (form.objective[outcomes_[cell]] - center_) / units_.objective;
  for (double& value : objective_) value = goal.selects() ? 0 : std::clamp(value, -reach, reach);
  if (goal.selects()) selector_.emplace(shape_, goal);
  if (goal.epsilon_price > 0) mark_void_deviations(scales);
  if (goal.has_rows()) add_rows(scales, reach);
}

void Table::add_rows(const Scales& scales, double reach) {
  std::vector<ValueUnit> units(shape_.players());
  for (int player = 0; player < shape_.players(); ++player)
    units[player] = {scales.player(player).median(), units_.players[player]};
  rows_ = scaled_rows(goal_, units);
  const std::vector<std::span<const double>> measures = goal_.measures();
  leaves_.resize(measures.empty() ? 0 : cell_count());
  for (Index leaf = 0; leaf < leaves_.size(); ++leaf) leaves_[cell_of(form_, shape_, leaf)] = leaf;
  std::vector<double> payoffs(units.size());
  for (const ScaledRow& row : rows_) {
    std::vector<double>& misses = misses_.emplace_back(cell_count());
    std::vector<double>& roundings = roundings_.emplace_back(cell_count());
    for (std::size_t cell = 0; cell < cell_count(); ++cell) {
      double size = 1;
      for (int player = 0; player < shape_.players(); ++player) {
        payoffs[player] =
            std::clamp((form_.payoff(outcomes_[cell], player) - units[player].center) / units[player].scale,
                       -reach, reach);
        size += std::abs(row.factors[player] * payoffs[player]);
      }
      misses[cell] =
          row.miss(payoffs, row.measure < 0 ? 0 : row.scaled(measures[row.measure][leaves_[cell]]));
      roundings[cell] = size * row.rounding;
    }
  }
}

std::vector<double> Table::row_multipliers(std::span<const double> multipliers) const {
  std::vector<double> own(multipliers.begin() + static_cast<std::ptrdiff_t>(deviations_), multipliers.end());
  limit_multipliers(rows_, units_.objective, own);
  return own;
}

void Table::add_player(int player, const PayoffScale& scale, double reach) {
  const TableAxis& axis = shape_[player];
  const double unit = units_.players[player];
  ranges_[player] = scale.interval().width() / unit;
  const std::size_t heard = is_coarse_ ? axis.actions : 1;
  for (std::size_t told = 0; axis.actions > 1 && !goal_.is_committed(player) && told < axis.actions;
       told += heard) {
    const double leeway = (is_coarse_ ? 1 : goal_.repeats_of(player, told)) / unit;
    triggers_.push_back({player, told, told + heard, deviations_, leeway, goal_.epsilon * leeway});
    deviations_ += axis.actions;
    deepest_gain_ = std::max(deepest_gain_, 2 * scale.interval().width() / (leeway * unit));
  }
  first_triggers_.push_back(triggers_.size());

  std::vector<double>& by_own = by_own_.emplace_back(cell_count());
  std::vector<double>& by_rest = by_rest_.emplace_back(cell_count());
  axis.for_each_cell([&](std::size_t cell, std::size_t own, std::size_t rest) {
    const double payoff = by_rest[rest * axis.actions + own] = form_.payoff(outcomes_[cell], player);
    objective_[cell] += (payoff - scale.median()) / unit;
  });
  for (std::size_t rest = 0; rest < axis.rests; ++rest) {
    const std::span line = std::span(by_rest).subspan(rest * axis.actions, axis.actions);
    const double best = std::ranges::max(line);
    for (std::size_t own = 0; own < axis.actions; ++own)
      by_own[own * axis.rests + rest] = line[own] = std::max(-reach, (line[own] - best) / unit);
  }
  if (!is_coarse_) return;
  std::vector<double>& by_cell = by_cell_.emplace_back(cell_count());
  axis.for_each_cell([&](std::size_t cell, std::size_t own, std::size_t rest) {
    by_cell[cell] = by_own[own * axis.rests + rest];
  });
}

void Table::mark_void_deviations(const Scales& scales) {
  for (const Trigger& trigger : triggers_) {
    const int player = trigger.player;
    const auto is_alike = [&](double one, double other) {
      return std::abs(one - other) * units_.players[player] <=
             Goal::void_gain(scales.player(player).interval().width());
    };
    for (std::size_t action = 0; action < actions(player); ++action) {
      const double* const own = payoffs_of_action(player, action);
      bool is_void = true;
      for (std::size_t told = trigger.first_told; is_void && told < trigger.end_told; ++told)
        is_void = std::equal(own, own + shape_[player].rests, payoffs_of_action(player, told), is_alike);
      void_.push_back(is_void);
    }
  }
}

double Table::gain(const Trigger& trigger, std::size_t action, std::size_t cell) const {
  const TableAxis& axis = shape_[trigger.player];
  const std::size_t told = axis.own(cell);
  if (told < trigger.first_told || told >= trigger.end_told) return 0;
  const double* const line = payoffs_against(trigger.player, axis.rest(cell));
  return line[action] - line[told];
}

std::optional<std::size_t> Table::best_pure_cell() const {
  std::vector<bool> is_stable(cell_count(), goal_.epsilon >= 0);
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    for (std::size_t cell = 0; !rows_[row].is_soft && cell < cell_count(); ++cell)
      is_stable[cell] = is_stable[cell] && misses_[row][cell] <= 0;
  }
  for (int player = 0; player < shape_.players(); ++player) {
    if (goal_.is_committed(player)) continue;
    shape_[player].for_each_cell([&](std::size_t cell, std::size_t own, std::size_t rest) {
      if (is_stable[cell] && payoffs_of_action(player, own)[rest] * units_.players[player] < -goal_.epsilon)
        is_stable[cell] = false;
    });
  }
  std::optional<std::size_t> best;
  for (std::size_t cell = 0; cell < cell_count(); ++cell) {
    if (is_stable[cell] && (!best || objective_[cell] > objective_[*best])) best = cell;
  }
  return best;
}

std::pair<double, double> Table::worth_of_allowances(std::span<const double> multipliers) const {
  if (!goal_.has_epsilon()) return {0, 0};
  double leeways = 0;
  double terms = 8;
  for (const Trigger& trigger : triggers_) {
    for (std::size_t action = 0; action < actions(trigger.player); ++action) {
      const double multiplier = multipliers[trigger.first + action];
      if (multiplier == 0 || !counts(trigger, action)) continue;
      leeways += multiplier * trigger.leeway;
      ++terms;
    }
  }
  const double error = terms * kEpsilon * leeways;
  return {goal_.epsilon * leeways + std::abs(goal_.epsilon) * error, leeways - error};
}

double Table::bound(const TablePoint& point) const {
  // A maximum would drop NaN.
  if (!std::ranges::all_of(point.prices, [](double price) { return std::isfinite(price); })) return HUGE_VAL;
  auto [allowances, leeways] = worth_of_allowances(point.multipliers);
  if (const double price = goal_.epsilon_price; price > 0 && has_margin())
    allowances +=
        std::max(0.0, price - leeways) * std::abs(goal_.epsilon + deepest_gain_) - price * goal_.epsilon;
  const double best = selector_ ? selector_->best_score(point.prices) : std::ranges::max(point.prices);
  const double bound = center_ + units_.objective * (best + allowances + 2 * kEpsilon * std::abs(allowances));
  return std::isfinite(bound) ? bound + kEpsilon * std::abs(bound) : HUGE_VAL;
}

ShadowPrices Table::shadow_prices(const TablePoint& point, double bound) const {
  ShadowPrices prices{bound, row_multipliers(point.multipliers)};
  for (std::size_t row = 0; row < rows_.size(); ++row) prices.rows[row] *= units_.objective / rows_[row].unit;
  for (const Trigger& trigger : triggers_) {
    const double* const own = &point.multipliers[trigger.first];
    // Doing as told is no constraint, though a first-order method may give it a multiplier.
    const double sum =
        std::accumulate(own, own + actions(trigger.player), 0.0) - (is_coarse_ ? 0 : own[trigger.first_told]);
    if (sum > 0)
      prices.triggers.push_back({trigger.player, form_.players[trigger.player].keys[0],
                                 to_index(trigger.first_told),
                                 sum * units_.objective / units_.players[trigger.player]});
  }
  return prices;
}

std::optional<Refutation> Table::refutation(std::vector<double> multipliers, const Poll& poll) const {
  if (!goal_.may_be_infeasible()) return std::nullopt;
  TablePoint point{.multipliers = std::move(multipliers)};
  // The payoffs here were rounded when those of the best reply came off.
  double rounding = 0;
  for (const Trigger& trigger : triggers_) {
    const double* const own = &point.multipliers[trigger.first];
    rounding +=
        8 * kEpsilon * ranges_[trigger.player] * std::accumulate(own, own + actions(trigger.player), 0.0);
  }
  const double allowances = worth_of_allowances(point.multipliers).first + rounding;
  return refute(rows_, row_multipliers(point.multipliers), [&](std::span<const double> of_rows) {
    std::ranges::copy(of_rows, point.multipliers.begin() + static_cast<std::ptrdiff_t>(deviations_));
    find_prices(point, poll, false);
    const bool are_numbers =
        std::ranges::all_of(point.prices, [](double price) { return std::isfinite(price); });
    return are_numbers ? std::ranges::max(point.prices) + allowances : HUGE_VAL;
  });
}

double Table::excess(const TablePoint& point) const {
  const std::size_t hard = deviation_count() - std::ranges::count(rows_, true, &ScaledRow::is_soft);
  return units_.objective * weighted_sum(std::span(point.gains).first(hard), point.multipliers.data());
}

Evaluation Table::evaluate(const TablePoint& point) const {
  const PlayerValues zeros = PlayerValues::filled(shape_.players());
  Evaluation found{0, zeros, 0, zeros, zeros};
  std::optional<double> needed_epsilon;
  for (const Trigger& trigger : triggers_) {
    const int player = trigger.player;
    const std::span gains = std::span(point.gains).subspan(trigger.first, actions(player));
    const double gain = units_.players[player] * largest_or_zero(gains);
    found.violations[player] = std::max(found.violations[player], gain);
    found.gains[player] += gain;
    for (std::size_t action = 0; goal_.epsilon_price > 0 && action < gains.size(); ++action) {
      const double needed = goal_.epsilon + gains[action] / trigger.leeway;
      if (counts(trigger, action)) needed_epsilon = std::max(needed_epsilon.value_or(needed), needed);
    }
  }
  found.violation = std::ranges::max(found.violations);
  const std::vector<std::span<const double>> measures = goal_.measures();
  std::vector<double> measured(measures.size());
  for (std::size_t cell = 0; cell < cell_count(); ++cell) {
    if (point.cells[cell] == 0) continue;
    for (std::size_t index = 0; index < measures.size(); ++index)
      measured[index] += point.cells[cell] * measures[index][leaves_[cell]];
    for (int player = 0; player < shape_.players(); ++player)
      found.payoffs[player] += point.cells[cell] * form_.payoff(outcomes_[cell], player);
    if (!form_.objective.empty()) found.objective += point.cells[cell] * form_.objective[outcomes_[cell]];
  }
  if (selector_)
    found.objective = selector_->score(point.cells) - goal_.epsilon_price * needed_epsilon.value_or(0);
  hold_to_rows(goal_, measured, found);
  return found;
}

}  // namespace correq
