#pragma once

#include "solvers/tables/interior_step.h"

namespace correq {

/// A table's program by a primal-dual interior-point method. It takes some 10 to 40 steps whatever the answer
/// is like, and serves entropy and Gini impurity as it does a linear objective.
class InteriorProgram {
 public:
  /// The table must outlive it. Call `start`, or load it from an archive.
  InteriorProgram(const Table& table, bool has_objective);

  /// Unless it holds all rows, it takes in those that come to be violated, and lets go of those with room to
  /// spare. That is quicker but less sure. Starting again keeps the rows that it has found.
  void start(bool holds_all_rows, const Poll& poll);
  bool holds_all_rows() const { return holds_all_rows_; }

  /// What the next step takes. `step` does nothing and returns false once rounding has left it no way on.
  NewtonCost cost() const;
  bool step(const Poll& poll);
  /// Of the last step.
  Work work() const { return work_; }

  /// Whether it should be within the default tolerances by now.
  bool is_near_its_end() const;

  /// For Gini impurity: about the gap, as a share of the sum of squares. It sees what 1 less that sum has
  /// lost.
  double relative_gap() const;

  /// It has the gains, but no prices.
  const TablePoint& point() const { return point_; }
  /// Its cells, without those that are on their way to 0.
  std::vector<double> settled_cells() const;

  void archive(Archive& archive);

 private:
  double slope(std::size_t column) const;
  std::vector<double> find_stiffness() const;

  void read_cells(const Poll& poll);
  void read_multipliers();
  std::vector<std::size_t> violated_rows() const;
  void exchange_rows(std::vector<std::size_t> joining, bool is_start);

  const Table& table_;
  bool has_objective_;
  /// What is minimised is the objective times minus this, which makes its slopes about 1.
  double scale_ = 1;
  bool holds_all_rows_ = false;
  HeldRows rows_;
  InteriorPoint now_;
  /// Ascending. Rows that stay once they are held, so that none comes and goes for ever.
  std::vector<std::size_t> staying_;
  TablePoint point_;
  std::vector<double> storage_;
  Work work_ = 0;
};

}  // namespace correq
