#pragma once

#include <cstdint>

#include "solvers/tables/table.h"

namespace correq {

/// A table's whole program, by primal-dual steps that are reflected, anchored and restarted (Lu and Yang,
/// 2024). An iteration is four matrix products, however many cells the answer has.
class WholeProgram {
 public:
  /// The table must outlive it. Call `start`, or load it from an archive.
  WholeProgram(const Table& table, bool has_objective) : table_(table), has_objective_(has_objective) {}

  /// From the cells and the multipliers of `point`, or from uniform ones and zeros where they are empty. A
  /// balance of 0 is chosen here.
  void start(TablePoint point, double balance, const Poll& poll);

  void iterate(const Poll& poll);

  const TablePoint& point() const { return next_; }
  std::int64_t iterations() const { return iterations_; }

  void archive(Archive& archive);

 private:
  double estimate_norm(const Poll& poll) const;
  /// The squared distances of the cells and of the multipliers.
  std::array<double, 2> distances(const TablePoint& one, const TablePoint& other) const;
  bool should_restart();

  const Table& table_;
  bool has_objective_;
  TablePoint anchor_, now_, next_;
  /// Of each trigger's projection and then the cells', as a start for the next.
  std::vector<double> thresholds_;
  double step_ = 0;
  /// The multipliers' step is longer, and the cells' shorter, by this factor.
  double balance_ = 0;
  std::int64_t iterations_ = 0;
  std::int64_t since_restart_ = 0;
  double first_move_ = 0;
  double last_move_ = 0;
};

}  // namespace correq
