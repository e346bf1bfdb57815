#pragma once

#include <memory>
#include <span>
#include <vector>

#include "judge/criteria/clipping.h"
#include "solvers/program/dual_bound.h"
#include "solvers/program/tuples/tuple_flows.h"

namespace correq {

/// The linear program of the equilibria over TupleFlows, and the bound that any duals of it give.
class RelaxedProgram {
 public:
  /// The program is that of the clipped game, and the bound that of the true one. `flows` must outlive this.
  RelaxedProgram(const GameForm& form, const TupleFlows& flows, Concept solution_concept,
                 const Clipping& clipping, const Poll& poll);
  RelaxedProgram(const RelaxedProgram&) = delete;

  const Constraints& constraints() const { return program_.constraints; }
  /// For each column.
  const std::vector<double>& costs() const { return costs_; }
  /// Rows that the others imply, and whose duals `bound` takes for 0.
  const std::vector<Index>& idle_rows() const { return priced_->idle_rows(); }
  /// What a cost of 1 is in the game's objective.
  double width() const { return width_; }
  double to_cost(double objective) const { return (objective - centre_) / width_; }

  /// No equilibrium's objective exceeds it, whatever `duals` has for each row. It does not read the
  /// constraints.
  double bound(std::span<const double> duals) const;

 private:
  const TupleFlows& flows_;
  LinearProgram program_;
  std::vector<double> costs_;
  /// Of the true game.
  std::unique_ptr<DualBound> priced_;
  double centre_ = 0;
  double width_ = 1;
};

}  // namespace correq
