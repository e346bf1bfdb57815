#include "solvers/program/simplex.h"

#include <algorithm>

#include "solvers/program/clp_call.h"

namespace correq {
namespace {

// Drops the items at the ascending `places`.
template <class Item>
void drop_at(std::vector<Item>& items, std::span<const Index> places) {
  std::size_t kept = 0;
  for (Index place = 0; place < items.size(); ++place) {
    if (!std::ranges::binary_search(places, place)) std::swap(items[kept++], items[place]);
  }
  items.resize(kept);
}

}  // namespace

Simplex::Simplex(const Constraints& constraints, const Poll& poll) {
  const auto& [columns, flow_columns, flow_rows, rows, floors, limits] = constraints;
  for (Index row = 0; row < rows; ++row)
    add_row({}, row == 0 ? Interval{1, 1} : Interval{row < flow_rows ? 0 : -HUGE_VAL, 0});
  for (const auto& [row, limit] : limits) row_ranges_[row].high = limit;
  columns_.reserve(columns.size());
  for (std::size_t column = 0; column < columns.size(); ++column) {
    if (column % 4096 == 0) poll();
    // These bounds cut nothing off, and spare the dual simplex method the search for a start.
    append({{columns[column].begin(), columns[column].end()},
            column < flow_columns ? Interval{0, 1} : Interval{floors[column - flow_columns], HUGE_VAL}});
  }
}

Index Simplex::append(SimplexColumn column) {
  coefficients_ += column.entries.size();
  columns_.push_back(std::move(column));
  point_.column_states.push_back(kClpAtLower);
  point_.values.push_back(0);
  return column_count() - 1;
}

Index Simplex::add_column(std::span<const double> entries, double cost) {
  SimplexColumn column{.cost = cost};
  for (Index row = 0; row < entries.size(); ++row) {
    if (entries[row] != 0) column.entries.push_back({row, entries[row]});
  }
  return append(std::move(column));
}

Index Simplex::add_slack(std::span<const Index> rows, double cost) {
  SimplexColumn column{.cost = cost};
  for (const Index row : rows) column.entries.push_back({row, -1});
  return append(std::move(column));
}

Index Simplex::add_row(std::span<const double> entries, Interval range) {
  for (Index column = 0; column < entries.size(); ++column) {
    if (entries[column] == 0) continue;
    columns_[column].entries.push_back({row_count(), entries[column]});
    ++coefficients_;
  }
  row_ranges_.push_back(range);
  point_.row_states.push_back(kClpBasic);
  point_.duals.push_back(0);
  return row_count() - 1;
}

void Simplex::remove(std::span<const Index> columns, std::span<const Index> rows) {
  std::vector<Index> numbers;
  for (Index row = 0, kept = 0; row < row_count(); ++row)
    numbers.push_back(std::ranges::binary_search(rows, row) ? kNone : kept++);
  drop_at(columns_, columns);
  drop_at(point_.column_states, columns);
  drop_at(point_.values, columns);
  drop_at(row_ranges_, rows);
  drop_at(point_.row_states, rows);
  drop_at(point_.duals, rows);
  coefficients_ = 0;
  for (SimplexColumn& column : columns_) {
    for (Coefficient& entry : column.entries) entry.row = numbers[entry.row];
    std::erase_if(column.entries, [](const Coefficient& entry) { return entry.row == kNone; });
    coefficients_ += column.entries.size();
  }
}

bool Simplex::maximize(const SimplexSettings& settings, Work allowance, const GoOn& go_on) {
  work_ = call_clp(columns_, row_ranges_, settings, allowance, go_on, point_);
  return !point_.is_paused;
}

bool Simplex::improve(SimplexSettings::Algorithm algorithm, double resolution, Work& work, bool scales) {
  constexpr Work kAllowance = 0.1 * kSecondOfWork;
  const bool has_ended =
      maximize({SimplexSettings::Start::kLastBasis, algorithm, resolution, false, 1e-9, scales}, kAllowance);
  work += work_;
  return has_ended;
}

void Simplex::forget_pause() {
  point_.is_paused = false;
  point_.presolved_states = {};
  point_.presolved_values = {};
}

bool Simplex::set_point(SimplexPoint point) {
  if (point.values.size() != columns_.size() || point.duals.size() != row_ranges_.size()) return false;
  point_ = std::move(point);
  return true;
}

bool Simplex::is_basic(Index column) const { return point_.column_states[column] == kClpBasic; }
bool Simplex::has_slack(Index row) const { return point_.row_states[row] == kClpBasic; }

Basis Simplex::basis() const {
  using enum Basis::Place;
  Basis basis;
  for (const unsigned char state : point_.column_states)
    basis.columns.push_back(state == kClpBasic ? kBasic : (state == kClpAtUpper ? kAtUpper : kAtLower));
  for (Index row = 0; row < row_count(); ++row) basis.rows.push_back(has_slack(row) ? kBasic : kAtLower);
  return basis;
}

void Simplex::archive(Archive& archive) {
  const auto keep_range = [&](Interval& range) { archive.keep(range.low, range.high); };
  archive.keep_list(columns_, [&](SimplexColumn& column) {
    archive.keep_list(column.entries, [&](Coefficient& entry) { archive.keep(entry.row, entry.value); });
    keep_range(column.range);
    archive.keep(column.cost);
  });
  archive.keep_list(row_ranges_, keep_range);
  archive.keep(coefficients_, point_);
}

}  // namespace correq
