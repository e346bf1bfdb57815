// A goal's rows are few and dense. So the rest is factorised as usual, and they are eliminated last, at one
// more solve for each.
#include "solvers/tables/dense_kernels.h"
#include "solvers/tables/newton_system.h"

namespace correq {
namespace {

class BorderedSystem final : public NewtonSystem {
 public:
  BorderedSystem(const NewtonMatrix& matrix, const Poll& poll)
      : table_(matrix.rows.table()),
        rows_(matrix.rows.without_goal_rows()),
        matrix_{rows_, matrix.stiffness.first(rows_.columns()), matrix.give.first(rows_.size()),
                matrix.storage},
        inner_(factorize_newton(matrix_, poll)),
        soft_ease_(matrix.rows.has_soft_rows() ? 1 / matrix.stiffness.back() : 0),
        count_(matrix.rows.goal_rows()),
        schur_(count_, std::vector<double>(count_)) {
    for (std::size_t row = 0; row < count_; ++row) {
      NewtonVector right{table_.misses(row), std::vector<double>(rows_.size())};
      right.columns.resize(rows_.columns());
      NewtonVector& response = responses_.emplace_back(inner_->solve(right));
      refine(matrix_, *inner_, right, 0, response);
      for (std::size_t other = 0; other < count_; ++other)
        schur_[other][row] = miss_of(other, response) + (is_soft(row) && is_soft(other) ? soft_ease_ : 0);
      schur_[row][row] = std::max(schur_[row][row], 0.0) + matrix.give[rows_.size() + row];
    }
    for (std::size_t pivot = 0; pivot < count_; ++pivot) {
      // The two rows of an equation cancel. What rounding leaves of the second is ignored.
      if (!(schur_[pivot][pivot] > 1e-15 * std::abs(miss_of(pivot, responses_[pivot]))))
        schur_[pivot][pivot] = 1e150;
      for (std::size_t row = pivot + 1; row < count_; ++row) {
        const double ratio = schur_[row][pivot] /= schur_[pivot][pivot];
        for (std::size_t column = pivot + 1; column < count_; ++column)
          schur_[row][column] -= ratio * schur_[pivot][column];
      }
    }
  }

  NewtonVector solve(const NewtonVector& right) const override {
    NewtonVector inner_right = right;
    inner_right.columns.resize(rows_.columns());
    inner_right.rows.resize(rows_.size());
    NewtonVector solution = inner_->solve(inner_right);
    double soft_right = soft_ease_ > 0 ? right.columns.back() : 0;

    std::vector<double> duals(count_);
    for (std::size_t row = 0; row < count_; ++row) {
      duals[row] = miss_of(row, solution) - (is_soft(row) ? soft_ease_ * soft_right : 0) -
                   right.rows[rows_.size() + row];
      for (std::size_t earlier = 0; earlier < row; ++earlier)
        duals[row] -= schur_[row][earlier] * duals[earlier];
    }
    for (std::size_t row = count_; row-- > 0;) {
      for (std::size_t later = row + 1; later < count_; ++later)
        duals[row] -= schur_[row][later] * duals[later];
      duals[row] /= schur_[row][row];
      add_line(solution.columns, -duals[row], responses_[row].columns.data());
      add_line(solution.rows, -duals[row], responses_[row].rows.data());
      solution.level -= duals[row] * responses_[row].level;
      if (is_soft(row)) soft_right += duals[row];
    }
    if (right.columns.size() > rows_.columns()) solution.columns.push_back(soft_ease_ * soft_right);
    solution.rows.insert(solution.rows.end(), duals.begin(), duals.end());
    return solution;
  }

 private:
  bool is_soft(std::size_t row) const { return table_.rows()[row].is_soft; }
  double miss_of(std::size_t row, const NewtonVector& change) const {
    return weighted_sum(table_.misses(row), change.columns.data());
  }

  const Table& table_;
  HeldRows rows_;
  NewtonMatrix matrix_;
  std::unique_ptr<NewtonSystem> inner_;
  double soft_ease_;
  std::size_t count_;
  /// How the rest answers a unit of each row's dual.
  std::vector<NewtonVector> responses_;
  /// The equations of those duals, as their two triangular factors.
  std::vector<std::vector<double>> schur_;
};

}  // namespace

std::unique_ptr<NewtonSystem> factorize_with_goal_rows(const NewtonMatrix& matrix, const Poll& poll) {
  return std::make_unique<BorderedSystem>(matrix, poll);
}

}  // namespace correq
