#include "solvers/tables/newton_system.h"

#include <numeric>

#include "solvers/tables/dense_kernels.h"

namespace correq {
namespace {

constexpr int kMostRefinements = 4;

bool goes_by_cells(const NewtonSize& size) {
  return !size.has_margin && cost_by_cells(size).work < cost_by_rows(size).work;
}

// Returns the largest squared error over its diagonal.
double find_residual(const NewtonMatrix& matrix, const NewtonVector& right, const NewtonVector& solution,
                     NewtonVector& residual) {
  const std::size_t cells = matrix.rows.table().cell_count();
  residual = {matrix.rows.transposed_times(solution.rows), matrix.rows.times(solution.columns), right.level};
  double worst = 0;
  for (std::size_t column = 0; column < residual.columns.size(); ++column) {
    double& error = residual.columns[column];
    error = right.columns[column] - error - matrix.stiffness[column] * solution.columns[column] -
            (column < cells ? solution.level : 0);
    worst = std::max(worst, error * error / matrix.stiffness[column]);
    residual.level -= column < cells ? solution.columns[column] : 0;
  }
  for (std::size_t row = 0; row < residual.rows.size(); ++row) {
    double& error = residual.rows[row];
    error = right.rows[row] - error + matrix.give[row] * solution.rows[row];
    worst = std::max(worst, error * error / matrix.give[row]);
  }
  return worst;
}

}  // namespace

double NewtonSize::cells() const {
  return std::accumulate(actions.begin(), actions.end(), 1.0, std::multiplies());
}

double* zeros_in(std::vector<double>& storage, std::size_t count) {
  if (count > storage.capacity()) storage = std::vector<double>();
  storage.assign(count, 0);
  return storage.data();
}

NewtonSize size_of(const HeldRows& rows) {
  NewtonSize size{.is_coarse = rows.table().is_coarse(), .has_margin = rows.has_margin()};
  for (int player = 0; player < rows.table().shape().players(); ++player) {
    size.actions.push_back(static_cast<double>(rows.table().actions(player)));
    size.rows.push_back(static_cast<double>(rows.count_of(player)));
  }
  return size;
}

NewtonSize size_with_all_rows(std::vector<double> actions, bool is_coarse) {
  NewtonSize size{std::move(actions), {}, is_coarse};
  for (const double count : size.actions) size.rows.push_back(is_coarse ? count : count * (count - 1));
  return size;
}

NewtonCost newton_cost(const NewtonSize& size) {
  return goes_by_cells(size) ? cost_by_cells(size) : cost_by_rows(size);
}

std::unique_ptr<NewtonSystem> factorize_newton(const NewtonMatrix& matrix, const Poll& poll) {
  if (matrix.rows.goal_rows() > 0) return factorize_with_goal_rows(matrix, poll);
  return goes_by_cells(size_of(matrix.rows)) ? factorize_by_cells(matrix, poll)
                                             : factorize_by_rows(matrix, poll);
}

int refine(const NewtonMatrix& matrix, const NewtonSystem& system, const NewtonVector& right, double accuracy,
           NewtonVector& solution) {
  NewtonVector residual;
  double error = find_residual(matrix, right, solution, residual);
  int solves = 0;
  while (error > accuracy && solves < kMostRefinements) {
    ++solves;
    NewtonVector better = system.solve(residual);
    add_line(better.columns, 1, solution.columns.data());
    add_line(better.rows, 1, solution.rows.data());
    better.level += solution.level;
    const double earlier = std::exchange(error, find_residual(matrix, right, better, residual));
    if (error < earlier) solution = std::move(better);
    if (!(error < earlier / 4)) break;
  }
  return solves;
}

}  // namespace correq
