#pragma once

#include <span>
#include <vector>

#include "judge/criteria/clipping.h"
#include "solvers/program/tuples/tuple_flows.h"

namespace correq {

/// A trigger's multiplier, and the reply that it prices.
struct PricedReply {
  Trigger trigger;
  /// In objective for each unit of the player's gain.
  double multiplier = 0;
  /// The reply's flows. The first is 1, and the others are those of the sequences at and below the trigger's
  /// set, or of all, in their order.
  std::vector<double> flows;
};

/// The linear program of the equilibria over TupleFlows, and the bound that any duals of it give.
class RelaxedProgram {
 public:
  /// The program is that of the clipped game, and the bound that of the true one. `flows` must outlive this.
  RelaxedProgram(const GameForm& form, const TupleFlows& flows, Concept solution_concept,
                 const Clipping& clipping, const Poll& poll);

  const Constraints& constraints() const { return program_.constraints; }
  /// For each column.
  const std::vector<double>& costs() const { return costs_; }
  /// Rows that the others imply, and whose duals `bound` takes for 0.
  const std::vector<Index>& idle_rows() const { return idle_rows_; }
  /// What a cost of 1 is in the game's objective.
  double width() const { return width_; }
  double to_cost(double objective) const { return (objective - centre_) / width_; }

  /// No equilibrium's objective exceeds it, whatever `duals` has for each row. It does not read the
  /// constraints.
  double bound(std::span<const double> duals) const;

  /// The triggers that have a positive multiplier.
  std::vector<PricedReply> prices(std::span<const double> duals) const;

 private:
  /// For each sequence of a trigger's reply, its flow times the multiplier in standard units.
  std::vector<double> priced_flows(std::size_t trigger, std::span<const double> duals) const;

  const TupleFlows& flows_;
  double rounding_;
  LinearProgram program_;
  std::vector<double> costs_;
  std::vector<Index> idle_rows_;
  /// Of the true game, with each value as (value - centre) / width.
  std::vector<Incentive> incentives_;
  std::vector<double> objective_;
  std::vector<double> objective_sizes_;
  std::vector<double> payoff_widths_;
  double centre_ = 0;
  double width_ = 1;
};

}  // namespace correq
