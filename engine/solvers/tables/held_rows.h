#pragma once

#include "solvers/tables/table.h"

namespace correq {

/// Some of a table's deviations, as the rows of a matrix A that is never stored. It has a column for each
/// cell. With a price on epsilon it has one more, for how far all gains stay below epsilon; and with soft
/// rows one for the most that they miss.
class HeldRows {
 public:
  /// The deviations' numbers must ascend. The table must outlive it.
  HeldRows(const Table& table, std::vector<std::size_t> numbers);

  const Table& table() const { return *table_; }
  const std::vector<std::size_t>& numbers() const { return numbers_; }
  std::size_t size() const { return numbers_.size(); }
  std::size_t columns() const { return table_->cell_count() + (has_margin() || has_soft_rows() ? 1 : 0); }
  bool has_margin() const { return has_margin_; }
  /// The goal's rows come last. It holds all of them or none.
  std::size_t goal_rows() const { return size() - actions_.size(); }
  bool has_soft_rows() const { return goal_rows() > 0 && table_->goal().is_maxmin; }
  HeldRows without_goal_rows() const;

  /// A trigger's first row, and the actions of its rows.
  std::size_t first_of(const Table::Trigger& trigger) const { return starts_[index_of(trigger)]; }
  std::span<const Index> actions_of(const Table::Trigger& trigger) const {
    return std::span(actions_).subspan(first_of(trigger), starts_[index_of(trigger) + 1] - first_of(trigger));
  }
  std::size_t count_of(int player) const;

  /// For each row, that figure of its trigger, or 0 if it has none.
  std::vector<double> by_row(double Table::Trigger::*figure) const;

  /// A times the values; its transpose times the multipliers; and its squared items times the weights.
  std::vector<double> times(std::span<const double> values) const;
  std::vector<double> transposed_times(std::span<const double> multipliers) const;
  std::vector<double> squares_times(std::span<const double> weights) const;

  /// What one of those takes.
  Work work() const { return work_; }

 private:
  std::size_t index_of(const Table::Trigger& trigger) const { return &trigger - table_->triggers().data(); }

  /// Calls `visit(trigger, scratch)` for those that have rows, perhaps in parallel.
  template <class Visit>
  void for_each_trigger(std::span<const Table::Trigger> triggers, const Visit& visit) const;

  const Table* table_;
  bool has_margin_;
  std::vector<std::size_t> numbers_;
  std::vector<Index> actions_;
  std::vector<std::size_t> starts_{0};
  Work work_ = 0;
};

}  // namespace correq
