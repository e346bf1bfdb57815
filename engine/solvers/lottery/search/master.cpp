#include "solvers/lottery/search/master.h"

#include <algorithm>
#include <utility>

namespace correq {
namespace {

// Cuts down what Clp could not tell apart beside entries of about 1.
double tamed(double entry) {
  constexpr double kLargestEntry = 1e8;
  constexpr double kLeastEntry = 1e-13;
  return std::abs(entry) >= kLeastEntry ? std::clamp(entry, -kLargestEntry, kLargestEntry) : 0;
}

// Drops the entries at the ascending `places`, and appends them to `dropped`.
void drop_places(std::vector<Index>& entries, std::span<const Index> places, std::vector<Index>& dropped) {
  for (const Index place : places) dropped.push_back(std::exchange(entries[place], kNone));
  std::erase(entries, kNone);
}

}  // namespace

Master::Master(double penalty, double resolution) : resolution_(resolution), penalty_(penalty) {
  simplex_.add_row({}, {1, 1});
}

void Master::add_column(std::span<const double> gains, double objective, double size) {
  std::vector<double> entries{tamed(1 / size)};
  for (const double gain : gains) entries.push_back(tamed(gain / size));
  columns_.push_back(simplex_.add_column(entries, objective / size));
  sizes_.push_back(size);
  is_dual_ = false;
}

void Master::add_row(std::span<const double> gains) {
  std::vector<double> entries(simplex_.column_count());
  for (std::size_t column = 0; column < gains.size(); ++column)
    entries[columns_[column]] = tamed(gains[column] / sizes_[column]);
  slacks_.push_back(simplex_.add_slack(simplex_.add_row(entries), -penalty_));
  is_dual_ = true;
}

void Master::remove(std::span<const Index> columns, std::span<const Index> rows) {
  std::vector<Index> dropped;
  drop_places(columns_, columns, dropped);
  drop_places(slacks_, rows, dropped);
  for (const Index column : columns) sizes_[column] = 0;
  std::erase(sizes_, 0);
  std::ranges::sort(dropped);
  for (std::vector<Index>* kept : {&columns_, &slacks_}) {
    for (Index& column : *kept)
      column -= static_cast<Index>(std::ranges::lower_bound(dropped, column) - dropped.begin());
  }
  std::vector<Index> own_rows(rows.begin(), rows.end());
  for (Index& row : own_rows) ++row;
  simplex_.remove(dropped, own_rows);
}

void Master::set_penalty(double penalty) {
  penalty_ = penalty;
  is_dual_ = false;
  for (const Index slack : slacks_) simplex_.set_cost(slack, -penalty);
}

bool Master::solve(Work& work) {
  using enum SimplexSettings::Algorithm;
  return simplex_.improve(is_dual_ ? kDual : kPrimal, resolution_, work);
}

double Master::weight(std::size_t column) const {
  return simplex_.point().values[columns_[column]] / sizes_[column];
}

bool Master::is_basic(std::size_t column) const { return simplex_.is_basic(columns_[column]); }

double Master::multiplier(std::size_t row) const { return std::max(0.0, simplex_.point().duals[row + 1]); }

bool Master::is_tight(std::size_t row) const {
  return !simplex_.has_slack(to_index(row + 1)) || simplex_.is_basic(slacks_[row]);
}

double Master::total_slack() const {
  double total = 0;
  for (const Index slack : slacks_) total += std::max(0.0, simplex_.point().values[slack]);
  return total;
}

double Master::value() const { return simplex_.point().duals[0]; }

std::size_t Master::coefficient_count() const { return simplex_.coefficient_count(); }

void Master::archive(Archive& archive) {
  archive.keep(simplex_, columns_, slacks_, sizes_, penalty_, is_dual_);
}

}  // namespace correq
