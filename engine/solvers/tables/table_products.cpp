// The two products with a table's payoffs: from cells to gains, and from multipliers to prices.
#include <algorithm>
#include <limits>
#include <numeric>

#include "solvers/tables/dense_kernels.h"
#include "solvers/tables/table.h"
#include "solvers/tables/tasks.h"

namespace correq {
namespace {

constexpr std::size_t kTaskRecommendations = 16;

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
  const double margin = std::numeric_limits<double>::epsilon() *
                        static_cast<double>(terms + shape_.players() + rows_.size() + 6);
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

}  // namespace correq
