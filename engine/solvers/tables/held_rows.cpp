#include "solvers/tables/held_rows.h"

#include <numeric>

#include "solvers/tables/dense_kernels.h"
#include "solvers/tables/tasks.h"

namespace correq {
namespace {

void copy_slice(const TableAxis& axis, std::size_t told, std::span<const double> cells,
                std::span<double> slice) {
  axis.for_each_cell_of(told, [&](std::size_t cell, std::size_t rest) { slice[rest] = cells[cell]; });
}

}  // namespace

HeldRows::HeldRows(const Table& table, std::vector<std::size_t> numbers)
    : table_(&table), has_margin_(table.has_margin()), numbers_(std::move(numbers)) {
  for (const Table::Trigger& trigger : table.triggers()) {
    const TableAxis& axis = table.shape()[trigger.player];
    while (actions_.size() < size() && numbers_[actions_.size()] < trigger.first + axis.actions)
      actions_.push_back(to_index(numbers_[actions_.size()] - trigger.first));
    const auto rows = static_cast<double>(actions_.size() - starts_.back());
    const auto heard = static_cast<double>(trigger.end_told - trigger.first_told);
    if (rows > 0) work_ += 10 * rows + static_cast<double>(axis.rests) * (heard + 0.25 * rows);
    starts_.push_back(actions_.size());
  }
  work_ += 0.25 * static_cast<double>(goal_rows() * table.cell_count());
}

HeldRows HeldRows::without_goal_rows() const {
  return {*table_, {numbers_.begin(), numbers_.begin() + std::ssize(actions_)}};
}

std::size_t HeldRows::count_of(int player) const {
  const std::span<const Table::Trigger> own = table_->triggers_of(player);
  return own.empty() ? 0 : starts_[index_of(own.back()) + 1] - first_of(own.front());
}

std::vector<double> HeldRows::by_row(double Table::Trigger::*figure) const {
  std::vector<double> figures;
  for (const Table::Trigger& trigger : table_->triggers())
    figures.resize(figures.size() + actions_of(trigger).size(), trigger.*figure);
  figures.resize(size());
  return figures;
}

template <class Visit>
void HeldRows::for_each_trigger(std::span<const Table::Trigger> triggers, const Visit& visit) const {
  const std::size_t each = 1 + triggers.size() / 64;
  run_tasks((triggers.size() + each - 1) / each, work_ / 2, [&](std::size_t task) {
    std::vector<double> scratch;
    for (std::size_t index = task * each; index < std::min((task + 1) * each, triggers.size()); ++index) {
      if (actions_of(triggers[index]).empty()) continue;
      scratch.assign(table_->shape()[triggers[index].player].rests, 0);
      visit(triggers[index], std::span(scratch));
    }
  });
}

std::vector<double> HeldRows::times(std::span<const double> values) const {
  std::vector<double> gains(size());
  for_each_trigger(table_->triggers(), [&](const Table::Trigger& trigger, std::span<double> heard) {
    const int player = trigger.player;
    const TableAxis& axis = table_->shape()[player];
    double common = has_margin() ? trigger.leeway * values.back() : 0;
    const double* base = nullptr;
    if (table_->is_coarse()) {
      const double* const payoffs = table_->payoffs_by_cell(player);
      common -= weighted_sum(values.first(table_->cell_count()), payoffs);
      table_->add_up_rests(player, values, heard);
    } else {
      copy_slice(axis, trigger.first_told, values, heard);
      base = table_->payoffs_of_action(player, trigger.first_told);
    }
    std::size_t row = first_of(trigger);
    for (const Index action : actions_of(trigger))
      gains[row++] = weighted_sum(heard, table_->payoffs_of_action(player, action), base) + common;
  });
  for (std::size_t row = 0; row < goal_rows(); ++row)
    gains[actions_.size() + row] =
        weighted_sum(values.first(table_->cell_count()), table_->misses(row).data()) -
        (table_->rows()[row].is_soft ? values.back() : 0);
  return gains;
}

std::vector<double> HeldRows::transposed_times(std::span<const double> multipliers) const {
  std::vector<double> prices(columns());
  // One player after the other, since a player's own triggers share no cell.
  for (int player = 0; player < table_->shape().players(); ++player) {
    const TableAxis& axis = table_->shape()[player];
    for_each_trigger(table_->triggers_of(player), [&](const Table::Trigger& trigger, std::span<double> line) {
      const std::span<const Index> actions = actions_of(trigger);
      const std::span own = multipliers.subspan(first_of(trigger), actions.size());
      const double* const base =
          table_->is_coarse() ? nullptr : table_->payoffs_of_action(player, trigger.first_told);
      for (std::size_t row = 0; row < own.size(); ++row)
        add_line(line, own[row], table_->payoffs_of_action(player, actions[row]), base);
      if (base != nullptr) {
        return axis.for_each_cell_of(trigger.first_told,
                                     [&](std::size_t cell, std::size_t rest) { prices[cell] += line[rest]; });
      }
      table_->spread_rests(player, line, prices);
      add_line(std::span(prices).first(table_->cell_count()), -std::accumulate(own.begin(), own.end(), 0.0),
               table_->payoffs_by_cell(player));
    });
  }
  for (std::size_t row = 0; row < goal_rows(); ++row) {
    const double multiplier = multipliers[actions_.size() + row];
    add_line(std::span(prices).first(table_->cell_count()), multiplier, table_->misses(row).data());
    if (table_->rows()[row].is_soft) prices.back() -= multiplier;
  }
  if (has_margin()) prices.back() = weighted_sum(multipliers, by_row(&Table::Trigger::leeway).data());
  return prices;
}

std::vector<double> HeldRows::squares_times(std::span<const double> weights) const {
  std::vector<double> squares(size());
  for_each_trigger(table_->triggers(), [&](const Table::Trigger& trigger, std::span<double> slice) {
    const int player = trigger.player;
    const std::span<const Index> actions = actions_of(trigger);
    const std::span own = std::span(squares).subspan(first_of(trigger), actions.size());
    if (has_margin()) std::ranges::fill(own, trigger.leeway * trigger.leeway * weights.back());
    for (std::size_t told = trigger.first_told; told < trigger.end_told; ++told) {
      copy_slice(table_->shape()[player], told, weights, slice);
      for (std::size_t row = 0; row < own.size(); ++row) {
        own[row] += weighted_squares(slice, table_->payoffs_of_action(player, actions[row]),
                                     table_->payoffs_of_action(player, told));
      }
    }
  });
  for (std::size_t row = 0; row < goal_rows(); ++row) {
    const std::vector<double>& misses = table_->misses(row);
    for (std::size_t cell = 0; cell < misses.size(); ++cell)
      squares[actions_.size() + row] += weights[cell] * misses[cell] * misses[cell];
  }
  return squares;
}

}  // namespace correq
