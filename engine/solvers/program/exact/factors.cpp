#include "solvers/program/exact/factors.h"

#include <algorithm>
#include <tuple>

namespace correq {
namespace {

// The work of copying a small number, and of looking at one.
constexpr std::uint64_t kCopyWork = 80;
constexpr std::uint64_t kLookWork = 2;

// Gaussian elimination that keeps the matrix sparse. Any nonzero is a sound pivot, as nothing is rounded.
class Elimination {
 public:
  struct Step {
    Index row = 0;
    Index column = 0;
    Rational pivot;
    /// The multiples of the pivot's row that were taken from other rows.
    SparseVector multiples;
  };

  Elimination(Index rows, std::span<const SparseVector* const> columns, WorkMeter& meter)
      : meter_(meter), rows_(rows), columns_(columns.size()), place_(columns.size(), kNone) {
    for (Index column = 0; column < columns.size(); ++column) {
      meter_.add(kCopyWork * columns[column]->size());
      for (const auto& [row, value] : *columns[column]) add_item(row, column, value);
      open_columns_.push_back(column);
      if (columns_[column].count == 1) single_columns_.push_back(column);
    }
    for (Index row = 0; row < rows; ++row) {
      if (rows_[row].count == 1) single_rows_.push_back(row);
    }
  }

  std::vector<Step> run() {
    std::vector<Step> steps;
    for (auto [row, column] = choose_pivot(); row != kNone; std::tie(row, column) = choose_pivot())
      steps.push_back(eliminate(row, column));
    return steps;
  }

  /// After `run`: a pivot's row as it was when it was eliminated. Some items are 0.
  SparseVector& row(Index index) { return rows_[index].items; }

 private:
  // Counts are of the nonzeros whose row and column are both open. The lists may hold more.
  struct Row {
    SparseVector items;
    Index count = 0;
    bool is_open = true;
  };
  struct Column {
    std::vector<Index> rows;
    Index count = 0;
    bool is_open = true;
  };

  void add_item(Index row, Index column, const Rational& value) {
    rows_[row].items.push_back({column, value});
    columns_[column].rows.push_back(row);
    if (!is_zero(value)) recount(row, column, 1);
  }

  void recount(Index row, Index column, int change) {
    rows_[row].count += change;
    columns_[column].count += change;
    if (change < 0 && rows_[row].count == 1) single_rows_.push_back(row);
    if (change < 0 && columns_[column].count == 1) single_columns_.push_back(column);
  }

  Rational& item(Index row, Index column) {
    meter_.add(rows_[row].items.size());
    return std::ranges::find(rows_[row].items, column, &SparseItem::index)->value;
  }

  Index shortest_row(Index column) {
    Index best = kNone;
    for (const Index row : columns_[column].rows) {
      if (rows_[row].is_open && (best == kNone || rows_[row].count < rows_[best].count) &&
          !is_zero(item(row, column)))
        best = row;
    }
    return best;
  }

  // Singletons cause no fill. After them, the shortest row of the shortest column.
  std::pair<Index, Index> choose_pivot() {
    for (; !single_columns_.empty(); single_columns_.pop_back()) {
      const Index column = single_columns_.back();
      if (columns_[column].is_open && columns_[column].count == 1) return {shortest_row(column), column};
    }
    for (; !single_rows_.empty(); single_rows_.pop_back()) {
      const Row& row = rows_[single_rows_.back()];
      if (!row.is_open || row.count != 1) continue;
      const auto is_live = [&](const SparseItem& item) {
        return columns_[item.index].is_open && !is_zero(item.value);
      };
      return {single_rows_.back(), std::ranges::find_if(row.items, is_live)->index};
    }
    meter_.add(kLookWork * open_columns_.size());
    std::erase_if(open_columns_,
                  [&](Index column) { return !columns_[column].is_open || columns_[column].count == 0; });
    if (open_columns_.empty()) return {kNone, kNone};
    const Index column =
        std::ranges::min(open_columns_, {}, [&](Index other) { return columns_[other].count; });
    return {shortest_row(column), column};
  }

  Step eliminate(Index pivot_row, Index pivot_column) {
    Step step{pivot_row, pivot_column, 0, {}};
    step.pivot.swap(item(pivot_row, pivot_column));
    rows_[pivot_row].is_open = columns_[pivot_column].is_open = false;
    std::vector<const SparseItem*> live;
    for (const SparseItem& other : rows_[pivot_row].items) {
      if (is_zero(other.value)) continue;
      live.push_back(&other);
      recount(pivot_row, other.index, -1);
    }
    for (const Index row : columns_[pivot_column].rows) {
      if (!rows_[row].is_open) continue;
      Rational& value = item(row, pivot_column);
      if (is_zero(value)) continue;
      Rational& multiple = step.multiples.emplace_back(SparseItem{row, 0}).value;
      multiple.swap(value);
      meter_.divide(multiple, step.pivot);
      recount(row, pivot_column, -1);
      if (!live.empty()) subtract_row(row, multiple, live);
    }
    return step;
  }

  void subtract_row(Index row, const Rational& multiple, std::span<const SparseItem* const> source) {
    SparseVector& items = rows_[row].items;
    meter_.add(2 * kLookWork * items.size());
    for (Index i = 0; i < items.size(); ++i) place_[items[i].index] = i;
    for (const SparseItem* other : source) {
      if (place_[other->index] == kNone) {
        place_[other->index] = to_index(items.size());
        add_item(row, other->index, 0);
      }
      Rational& value = items[place_[other->index]].value;
      const bool was_zero = is_zero(value);
      meter_.subtract_product(value, multiple, other->value);
      if (was_zero != is_zero(value)) recount(row, other->index, was_zero ? 1 : -1);
    }
    for (const SparseItem& item : items) place_[item.index] = kNone;
  }

  WorkMeter& meter_;
  std::vector<Row> rows_;
  std::vector<Column> columns_;
  /// For each column, its place in the row that is being changed.
  std::vector<Index> place_;
  std::vector<Index> open_columns_;
  std::vector<Index> single_rows_;
  std::vector<Index> single_columns_;
};

}  // namespace

std::vector<Index> Factors::factorize(Index rows, std::span<const SparseVector* const> columns) {
  Elimination elimination(rows, columns, meter_);
  std::vector<Elimination::Step> steps = elimination.run();
  std::vector<Index> column_at(rows, kNone);
  std::vector<SparseVector> upper(columns.size());
  factors_.clear();
  for (Elimination::Step& step : steps) {
    column_at[step.row] = step.column;
    if (!step.multiples.empty()) factors_.push_back({step.row, 1, std::move(step.multiples)});
    for (SparseItem& item : elimination.row(step.row)) {
      if (!is_zero(item.value)) upper[item.index].push_back({step.row, std::move(item.value)});
    }
  }
  for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
    if (step->pivot != 1 || !upper[step->column].empty())
      factors_.push_back({step->row, std::move(step->pivot), std::move(upper[step->column])});
  }
  replaced_items_ = 0;
  factored_items_ = rows;
  for (const Elementary& factor : factors_) factored_items_ += factor.others.size();
  meter_.add(kCopyWork * factored_items_);
  return column_at;
}

void Factors::solve(std::vector<Rational>& values) const {
  meter_.add(kLookWork * factors_.size());
  for (const auto& [position, pivot, others] : factors_) {
    Rational& value = values[position];
    if (is_zero(value)) continue;
    meter_.divide(value, pivot);
    for (const auto& [row, item] : others) meter_.subtract_product(values[row], item, value);
  }
}

void Factors::solve_transposed(std::vector<Rational>& values) const {
  meter_.add(kLookWork * (factored_items_ + replaced_items_));
  for (auto factor = factors_.rbegin(); factor != factors_.rend(); ++factor) {
    Rational& value = values[factor->position];
    for (const auto& [row, item] : factor->others) {
      if (!is_zero(values[row])) meter_.subtract_product(value, item, values[row]);
    }
    if (!is_zero(value)) meter_.divide(value, factor->pivot);
  }
}

void Factors::replace_column(Index position, const std::vector<Rational>& solved) {
  Elementary& factor = factors_.emplace_back(Elementary{position, solved[position], {}});
  for (Index row = 0; row < solved.size(); ++row) {
    if (row != position && !is_zero(solved[row])) factor.others.push_back({row, solved[row]});
  }
  // Each counts for more than its size, since it makes every later solve denser.
  replaced_items_ += factor.others.size() + factored_items_ / 50;
  meter_.add(kCopyWork * factor.others.size() + kLookWork * solved.size());
}

}  // namespace correq
