#pragma once

#include <span>
#include <vector>

#include "solvers/program/simplex.h"
#include "solvers/tables/table_proof.h"

namespace correq {

/// A table's program over some of its cells and deviations, which grows in rounds and stays warm. One
/// penalised slack keeps it feasible. It is quick where the answer has few cells.
class GrowingProgram {
 public:
  /// Begins with the best and the likeliest cells. The table must outlive it.
  GrowingProgram(const Table& table, std::span<const double> likely_cells, bool is_badly_scaled);

  /// Pivots for a fraction of a second. If that ends a round, it fills `point` and returns true.
  bool step(TablePoint& point, const Poll& poll);

  /// No cell or deviation is left that would change the answer.
  bool has_ended() const { return has_ended_; }
  Work work() const { return work_; }

  /// The cells and multipliers of the last round that ended. False if there is none.
  bool read(TablePoint& point) const;

  /// Valid when a round has just ended.
  TableVertex vertex() const;

  void archive(Archive& archive);

 private:
  /// Past the last trigger, the action is the number of one of the goal's rows.
  struct Deviation {
    std::size_t trigger = 0;
    std::size_t action = 0;

    void archive(Archive& archive) { archive.keep(trigger, action); }
  };

  bool is_row(const Deviation& deviation) const { return deviation.trigger == table_.triggers().size(); }
  double gain(const Deviation& deviation, std::size_t cell) const {
    if (is_row(deviation)) return table_.misses(deviation.action)[cell];
    return table_.gain(table_.triggers()[deviation.trigger], deviation.action, cell);
  }
  std::size_t number_of(const Deviation& deviation) const {
    return (is_row(deviation) ? table_.first_row() : table_.triggers()[deviation.trigger].first) +
           deviation.action;
  }
  /// Most deviations do not cover a cell, which its moves show without a division.
  std::vector<std::size_t> moves_of(std::size_t cell) const;
  bool covers(const Deviation& deviation, std::span<const std::size_t> moves) const {
    if (is_row(deviation)) return true;
    const Table::Trigger& trigger = table_.triggers()[deviation.trigger];
    return moves[trigger.player] >= trigger.first_told && moves[trigger.player] < trigger.end_told;
  }
  void add_waiting_cells();
  bool add_deviations(std::span<const double> gains);
  void choose_cells(std::span<const double> scores, double least);

  const Table& table_;
  Simplex simplex_;
  bool scales_;
  /// Before the cells come the slack and, with soft rows, the most that one of them misses.
  Index first_cell_;
  /// Of the last round that ended.
  std::vector<double> values_, duals_;
  /// The program's columns after those, and its rows after the one that sums the probabilities.
  std::vector<std::size_t> cells_;
  std::vector<Deviation> deviations_;
  std::vector<bool> has_cell_, has_deviation_;
  /// They join once the dual simplex method has dealt with the new rows.
  std::vector<std::size_t> waiting_;
  bool has_new_rows_ = false;
  bool has_ended_ = false;
  double penalty_;
  Work work_ = 0;
};

}  // namespace correq
