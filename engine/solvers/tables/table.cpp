#include "solvers/tables/table.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "judge/criteria/table_scales.h"
#include "solvers/tables/dense_kernels.h"
#include "solvers/tables/tasks.h"

namespace correq {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

constexpr std::size_t kTaskRecommendations = 16;

// A power of two, so that dividing by it is exact.
double unit_of(double size) { return size > 0 ? std::ldexp(1.0, std::ilogb(size)) : 1; }

// Each row of `sums` becomes the lines of a matrix, weighted by that row of `weights`. Both ways add the same
// terms in the same order.
void combine_lines(const MatrixView& weights, const double* lines, const MatrixView& sums) {
  const std::span<const double> all(weights.data, weights.rows * weights.columns);
  if (weights.rows >= 4 && 3 * static_cast<std::size_t>(std::ranges::count(all, 0.0)) < 2 * all.size()) {
    std::fill_n(sums.data, sums.rows * sums.columns, 0);
    return add_product(sums, {weights.data, weights.stride, 1, lines, sums.columns, weights.columns});
  }
  std::vector<WeightedLine> terms(weights.columns);
  for (std::size_t row = 0; row < weights.rows; ++row) {
    std::size_t count = 0;
    for (std::size_t line = 0; line < weights.columns; ++line) {
      terms[count] = {lines + line * sums.columns, weights[row][line]};
      count += weights[row][line] != 0 ? 1 : 0;
    }
    add_up_lines(std::span(terms).first(count), sums[row]);
  }
}

// Few values are positive, so the branch beats a chain of maxima.
double largest_or_zero(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) {
    if (value > 0) [[unlikely]]
      largest = std::max(largest, value);
  }
  return largest;
}

// Calls `visit(first, count)` for runs of a player's triggers, which share no cell.
template <class Visit>
void for_each_run(std::size_t triggers, std::size_t cells, const Poll& poll, const Visit& visit) {
  const Work work = Table::work(static_cast<double>(cells), static_cast<double>(triggers)) / 4;
  run_tasks((triggers + kTaskRecommendations - 1) / kTaskRecommendations, work, [&](std::size_t task) {
    if (work > 0.01 * kSecondOfWork) poll();
    visit(task * kTaskRecommendations,
          std::min(kTaskRecommendations, triggers - task * kTaskRecommendations));
  });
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

void Table::add_up_rests(int player, std::span<const double> cells, std::span<double> rests) const {
  const auto [actions, count, stride] = shape_[player];
  for (std::size_t first = 0; first < count; first += stride) {
    const double* line = &cells[first * actions];
    if (stride == 1) rests[first] += std::accumulate(line, line + actions, 0.0);
    for (std::size_t own = 0; stride > 1 && own < actions; ++own, line += stride)
      add_line(rests.subspan(first, stride), 1, line);
  }
}

void Table::spread_rests(int player, std::span<const double> rests, std::span<double> cells) const {
  const auto [actions, count, stride] = shape_[player];
  for (std::size_t first = 0; first < count; first += stride) {
    const std::span<double> block = cells.subspan(first * actions, stride * actions);
    for (double& cell : stride == 1 ? block : std::span<double>()) cell += rests[first];
    for (std::size_t own = 0; stride > 1 && own < actions; ++own)
      add_line(block.subspan(own * stride, stride), 1, &rests[first]);
  }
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

void Table::find_gains_of(int player, std::span<const double> cells, std::span<double> gains,
                          const Poll& poll) const {
  const TableAxis& axis = shape_[player];
  for_each_run(triggers_of(player).size(), cell_count(), poll, [&](std::size_t first, std::size_t count) {
    std::vector<double> heard(count * axis.rests);
    double obeying = 0;
    if (is_coarse_) {
      add_up_rests(player, cells, heard);
      obeying = weighted_sum(cells, payoffs_by_cell(player));
    }
    for (std::size_t row = 0; !is_coarse_ && row < count; ++row) {
      axis.for_each_cell_of(first + row, [&](std::size_t cell, std::size_t rest) {
        heard[row * axis.rests + rest] = cells[cell];
      });
    }
    const MatrixView own{&gains[first * axis.actions], count, axis.actions};
    combine_lines({heard.data(), count, axis.rests}, by_rest_[player].data(), own);
    for (std::size_t row = 0; row < count; ++row) {
      if (!is_coarse_) obeying = own[row][first + row];
      for (double& gain : own[row]) gain -= obeying;
    }
  });
}

void Table::find_gains_of_few(int player, std::span<const double> cells, std::span<const std::size_t> used,
                              std::span<double> gains) const {
  const TableAxis& axis = shape_[player];
  std::vector<std::vector<WeightedLine>> terms(axis.actions);
  for (const std::size_t cell : used)
    terms[axis.own(cell)].push_back({payoffs_against(player, axis.rest(cell)), cells[cell]});
  run_tasks(axis.actions, static_cast<Work>(axis.actions * (axis.actions + used.size())),
            [&](std::size_t told) {
              const std::span own = gains.subspan(told * axis.actions, axis.actions);
              add_up_lines(terms[told], own);
              const double obeying = own[told];
              for (double& gain : obeying != 0 ? own : std::span<double>()) gain -= obeying;
            });
}

void Table::find_gains(TablePoint& point, const Poll& poll, bool with_allowances) const {
  point.gains.resize(deviation_count());
  const std::size_t few = is_coarse_ ? 0 : cell_count() / 16;
  std::vector<std::size_t> used;
  for (std::size_t cell = 0; cell < cell_count() && used.size() < few; ++cell) {
    if (point.cells[cell] != 0) used.push_back(cell);
  }
  for (int player = 0; player < shape_.players(); ++player) {
    if (triggers_of(player).empty()) continue;
    const std::span gains = std::span(point.gains).subspan(triggers_of(player)[0].first);
    used.size() < few ? find_gains_of_few(player, point.cells, used, gains)
                      : find_gains_of(player, point.cells, gains, poll);
  }
  for (std::size_t row = 0; row < rows_.size(); ++row)
    point.gains[deviations_ + row] = weighted_sum(point.cells, misses_[row].data());
  if (!with_allowances || !goal_.has_epsilon()) return;
  for (const Trigger& trigger : triggers_) {
    for (std::size_t action = 0; action < actions(trigger.player); ++action) {
      double& gain = point.gains[trigger.first + action];
      gain = counts(trigger, action) ? gain - trigger.allowance : 0;
    }
  }
}

void Table::find_prices(TablePoint& point, const Poll& poll, bool with_objective) const {
  // Each part of a price is a sum of terms of one sign, so it errs by less than this share of itself.
  std::size_t terms = 0;
  for (int player = 0; player < shape_.players(); ++player) terms = std::max(terms, actions(player));
  const double margin = kEpsilon * static_cast<double>(terms + shape_.players() + rows_.size() + 6);
  point.prices.assign(cell_count(), 0);
  for (std::size_t cell = 0; with_objective && cell < cell_count(); ++cell)
    point.prices[cell] = objective_[cell] + margin * std::abs(objective_[cell]);
  const std::vector<double> of_rows = row_multipliers(point.multipliers);
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    for (std::size_t cell = 0; of_rows[row] > 0 && cell < cell_count(); ++cell)
      point.prices[cell] +=
          of_rows[row] * (roundings_[row][cell] + margin * std::abs(misses_[row][cell]) - misses_[row][cell]);
  }
  for (int player = 0; player < shape_.players(); ++player) {
    const TableAxis& axis = shape_[player];
    const std::span<const Trigger> own = triggers_of(player);
    for_each_run(own.size(), cell_count(), poll, [&](std::size_t first, std::size_t count) {
      const MatrixView multipliers{&point.multipliers[own[first].first], count, axis.actions};
      std::vector<double> deviating(count * axis.rests);
      combine_lines(multipliers, by_own_[player].data(), {deviating.data(), count, axis.rests});
      for (std::size_t row = 0; row < count; ++row) {
        if (std::ranges::all_of(multipliers[row], [](double one) { return one == 0; })) continue;
        const double obeying =
            (1 - margin) * std::accumulate(multipliers[row].begin(), multipliers[row].end(), 0.0);
        const double* const line = &deviating[row * axis.rests];
        const double* const payoffs =
            is_coarse_ ? payoffs_by_cell(player) : payoffs_of_action(player, first + row);
        const auto add = [&](std::size_t cell, std::size_t rest, double payoff) {
          point.prices[cell] += obeying * payoff - (1 + margin) * line[rest];
        };
        if (is_coarse_) {
          axis.for_each_cell(
              [&](std::size_t cell, std::size_t, std::size_t rest) { add(cell, rest, payoffs[cell]); });
        } else {
          axis.for_each_cell_of(first + row,
                                [&](std::size_t cell, std::size_t rest) { add(cell, rest, payoffs[rest]); });
        }
      }
    });
  }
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
