#include "solvers/lottery/search/master.h"

#include <ClpSimplex.hpp>
#include <algorithm>
#include <utility>

#include "solvers/program/clp_errors.h"

namespace correq {
namespace {

// Drops the entries at the ascending `places`, and appends them to `dropped`.
void drop_places(std::vector<int>& entries, std::span<const int> places, std::vector<int>& dropped) {
  for (const int place : places) dropped.push_back(std::exchange(entries[place], -1));
  std::erase(entries, -1);
}

}  // namespace

Master::Master(double penalty, double resolution) : model_(resolution), penalty_(penalty) {
  model_->addRow(0, nullptr, nullptr, 1, 1);
}

void Master::add_column(std::span<const double> gains, double objective, double size) {
  new_columns_.add(0, 1 / size);
  for (std::size_t row = 0; row < gains.size(); ++row) new_columns_.add(row + 1, gains[row] / size);
  new_columns_.end_line();
  new_costs_.push_back(-objective / size);
  sizes_.push_back(size);
}

void Master::add_row(std::span<const double> gains) {
  for (std::size_t column = 0; column < gains.size(); ++column)
    new_rows_.add(columns_[column], gains[column] / sizes_[column]);
  new_rows_.end_line();
}

void Master::remove(std::span<const int> columns, std::span<const int> rows) {
  std::vector<int> dropped;
  drop_places(columns_, columns, dropped);
  drop_places(slacks_, rows, dropped);
  for (const int column : columns) sizes_[column] = 0;
  std::erase(sizes_, 0);
  std::ranges::sort(dropped);
  for (std::vector<int>* kept : {&columns_, &slacks_}) {
    for (int& column : *kept)
      column -= static_cast<int>(std::ranges::lower_bound(dropped, column) - dropped.begin());
  }
  std::vector<int> own_rows(rows.begin(), rows.end());
  for (int& row : own_rows) ++row;
  translating_errors([&] {
    model_->deleteColumns(static_cast<int>(dropped.size()), dropped.data());
    model_->deleteRows(static_cast<int>(own_rows.size()), own_rows.data());
  });
}

void Master::set_penalty(double penalty) {
  penalty_ = penalty;
  is_dual_ = false;
  for (const int slack : slacks_) model_->setObjectiveCoefficient(slack, penalty);
}

bool Master::solve(Work& work) {
  if (const int count = new_columns_.count(); count > 0) {
    const int first = model_.add_columns(std::exchange(new_columns_, {}), std::exchange(new_costs_, {}));
    for (int column = 0; column < count; ++column) columns_.push_back(first + column);
    is_dual_ = false;
  }
  if (const int count = new_rows_.count(); count > 0) {
    const int first = model_.add_elastic_rows(std::exchange(new_rows_, {}), penalty_);
    for (int row = 0; row < count; ++row) slacks_.push_back(first + row);
    is_dual_ = true;
  }
  return model_.solve(is_dual_, work);
}

double Master::weight(std::size_t column) const {
  return model_->getColSolution()[columns_[column]] / sizes_[column];
}

bool Master::is_basic(std::size_t column) const {
  return model_->getColumnStatus(columns_[column]) == ClpSimplex::basic;
}

double Master::multiplier(std::size_t row) const { return std::max(0.0, -model_->getRowPrice()[row + 1]); }

bool Master::is_tight(std::size_t row) const {
  return model_->getRowStatus(static_cast<int>(row) + 1) != ClpSimplex::basic ||
         model_->getColumnStatus(slacks_[row]) == ClpSimplex::basic;
}

double Master::total_slack() const {
  double total = 0;
  for (const int slack : slacks_) total += std::max(0.0, model_->getColSolution()[slack]);
  return total;
}

double Master::value() const { return -model_->getRowPrice()[0]; }

std::size_t Master::coefficient_count() const { return model_->getNumElements(); }

}  // namespace correq
