// The equations with dy eliminated: stiffness + transpose(A) A / give, with a row for each cell. That is the
// smaller side where two players' deviations outnumber the cells.
#include <numeric>

#include "solvers/tables/cholesky.h"
#include "solvers/tables/newton_system.h"
#include "solvers/tables/tasks.h"

namespace correq {
namespace {

class SystemByCells final : public NewtonSystem {
 public:
  SystemByCells(const NewtonMatrix& matrix, const Poll& poll)
      : rows_(matrix.rows),
        give_(matrix.give),
        square_{zeros_in(matrix.storage, rows_.columns() * rows_.columns()), rows_.columns(),
                rows_.columns()} {
    const Table& table = rows_.table();
    for (int player = 0; player < table.shape().players(); ++player) {
      poll();
      const std::span<const Table::Trigger> own = table.triggers_of(player);
      run_tasks(own.size(), static_cast<Work>(matrix.storage.size()),
                [&](std::size_t index) { add_trigger(own[index]); });
    }
    // Near the end, the answer itself is a direction of almost no stiffness, and only the sum of the cells
    // rules it out. So that equation joins the matrix, at the weight of the softest cells.
    std::vector<double> diagonal(square_.rows);
    double softness = 0;
    for (std::size_t cell = 0; cell < square_.rows; ++cell) {
      diagonal[cell] = square_[cell][cell] += matrix.stiffness[cell];
      softness += 1 / diagonal[cell];
    }
    weight_of_sum_ = 1 / softness;
    spread_.assign(square_.rows, 1);
    for (std::size_t cell = 0; cell < square_.rows; ++cell)
      add_line(square_[cell].subspan(cell), weight_of_sum_, spread_.data());
    factorize(square_, diagonal, poll);
    divide(spread_);
  }

  NewtonVector solve(const NewtonVector& right) const override {
    std::vector<double> pulls(give_.size());
    std::ranges::transform(right.rows, give_, pulls.begin(), std::divides());
    NewtonVector solution{rows_.transposed_times(pulls)};
    add_line(solution.columns, 1, right.columns.data());
    divide(solution.columns);
    const double level = (sum_of(solution.columns) - right.level) / sum_of(spread_);
    add_line(solution.columns, -level, spread_.data());
    solution.level = level + weight_of_sum_ * right.level;
    solution.rows = rows_.times(solution.columns);
    for (std::size_t row = 0; row < give_.size(); ++row)
      solution.rows[row] = (solution.rows[row] - right.rows[row]) / give_[row];
    return solution;
  }

 private:
  void divide(std::span<double> values) const {
    solve_forward(square_, values);
    solve_backward(square_, values);
  }

  void add_trigger(const Table::Trigger& trigger) {
    const Table& table = rows_.table();
    const std::span<const Index> actions = rows_.actions_of(trigger);
    if (actions.empty()) return;
    std::vector<std::size_t> cells;
    for (std::size_t told = trigger.first_told; told < trigger.end_told; ++told)
      table.shape()[trigger.player].for_each_cell_of(
          told, [&](std::size_t cell, std::size_t) { cells.push_back(cell); });
    std::vector<double> items((actions.size() + cells.size()) * cells.size());
    const MatrixView gains{items.data(), actions.size(), cells.size()};
    const MatrixView products{&items[actions.size() * cells.size()], cells.size(), cells.size()};
    const std::size_t rests = table.shape()[trigger.player].rests;
    for (std::size_t row = 0; row < actions.size(); ++row) {
      const double weight = 1 / std::sqrt(give_[rows_.first_of(trigger) + row]);
      for (std::size_t told = trigger.first_told; told < trigger.end_told; ++told) {
        add_line(gains[row].subspan((told - trigger.first_told) * rests, rests), weight,
                 table.payoffs_of_action(trigger.player, actions[row]),
                 table.payoffs_of_action(trigger.player, told));
      }
    }
    add_product(products, transposed_product(gains, gains));
    for (std::size_t one = 0; one < cells.size(); ++one) {
      for (std::size_t other = 0; other < cells.size(); ++other) {
        if (cells[other] >= cells[one]) square_[cells[one]][cells[other]] += products[one][other];
      }
    }
  }

  const HeldRows& rows_;
  std::span<const double> give_;
  MatrixView square_;
  double weight_of_sum_ = 0;
  /// The matrix's inverse times all ones.
  std::vector<double> spread_;
};

}  // namespace

NewtonCost cost_by_cells(const NewtonSize& size) {
  const double cells = size.cells();
  Work work = cells * cells * (1 + kWorkOfATerm * cells / 6);
  for (std::size_t player = 0; player < size.rows.size(); ++player) {
    const double triggers = size.is_coarse ? 1 : size.actions[player];
    const double slice = cells / triggers;
    work += slice * slice * (2 * triggers + kWorkOfATerm * size.rows[player]) + slice * size.rows[player];
  }
  return {work, sizeof(double) * cells * cells, cells * cells / 2};
}

std::unique_ptr<NewtonSystem> factorize_by_cells(const NewtonMatrix& matrix, const Poll& poll) {
  return std::make_unique<SystemByCells>(matrix, poll);
}

}  // namespace correq
