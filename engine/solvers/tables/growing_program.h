#pragma once

#include <memory>
#include <span>
#include <vector>

#include "solvers/tables/table.h"

namespace correq {

class WarmSimplex;

/// A table's program over some of its cells and deviations, which grows in rounds and stays warm. One
/// penalised slack keeps it feasible. It is quick where the answer has few cells.
class GrowingProgram {
 public:
  /// Begins with the best and the likeliest cells. The table must outlive it.
  GrowingProgram(const Table& table, std::span<const double> likely_cells, bool is_badly_scaled);
  ~GrowingProgram();

  /// Pivots for a fraction of a second. If that ends a round, it fills `point` and returns true.
  bool step(TablePoint& point, const Poll& poll);

  /// No cell or deviation is left that would change the answer.
  bool has_ended() const { return has_ended_; }
  /// In about nanoseconds.
  double work() const { return work_; }

 private:
  struct Deviation {
    const Table::Trigger* trigger;
    std::size_t action;
  };

  void add_waiting_cells();
  bool add_deviations(std::span<const double> gains);
  void choose_cells(std::span<const double> scores, double least);

  const Table& table_;
  std::unique_ptr<WarmSimplex> simplex_;
  WarmSimplex& model_;
  /// Clp's columns after the slack, and its rows after the one that sums the probabilities.
  std::vector<std::size_t> cells_;
  std::vector<Deviation> deviations_;
  std::vector<bool> has_cell_, has_deviation_;
  /// They join once the dual simplex method has dealt with the new rows.
  std::vector<std::size_t> waiting_;
  bool has_new_rows_ = false;
  bool has_ended_ = false;
  double penalty_;
  double work_ = 0;
};

}  // namespace correq
