#pragma once

#include <span>
#include <vector>

#include "judge/criteria/clipping.h"
#include "solvers/program/program.h"

namespace correq {

/// Turns any duals of an equilibrium program into a bound. They are read as a multiplier and a reply for each
/// trigger. No reply gains in an equilibrium, so its objective is at most
///
///     objective - sum of multiplier x gain of the reply
///
/// which is linear in the entries. Allowances and the goal's rows enter in the same way. The terms come from
/// the game's payoffs and not from a solver's matrix, and each is raised by what rounding may have taken from
/// it. So poor duals can only make the bound loose.
class DualBound {
 public:
  /// `form` has each payoff as (payoff - centre) / width, and `program` must outlive this. If the program is
  /// of a clipped game, the moves that no best reply needs are left out: a forbidden move in a reply, however
  /// slightly, would make the duals useless for the true game.
  DualBound(const EntryForm& form, Concept solution_concept, const LinearProgram& program, bool is_clipped,
            const Poll& poll);

  /// `values` has (objective - centre) / width for each outcome.
  void aim_at(const EntryForm& form, std::span<const double> values, double centre, double width);

  /// Ascending. A solver should ignore them, and their duals count as 0.
  const std::vector<Index>& idle_rows() const { return idle_rows_; }

  /// For each entry, its term above. The sums are long doubles, which add next to no rounding.
  std::vector<long double> worths(std::span<const double> duals, bool counts_objective = true) const;
  /// The duals of the goal's rows, as the bound counts them.
  std::vector<double> row_multipliers(std::span<const double> duals) const;
  /// In the order of the program's blocks.
  double multiplier(std::size_t trigger, std::span<const double> duals) const;
  const std::vector<Incentive>& incentives() const { return incentives_; }
  void add(long double& worth, double term) const { worth += term + rounding_ * std::abs(term); }

  /// From the most that a plan is worth to the game's units, rounded up. Infinite unless it is a number.
  double to_objective(long double worth) const;

 private:
  /// For each sequence of a trigger's reply, its flow times the multiplier.
  std::vector<double> priced_flows(std::size_t trigger, std::span<const double> duals) const;

  const LinearProgram& program_;
  double rounding_;
  std::vector<Incentive> incentives_;
  std::vector<Index> idle_rows_;
  std::vector<long double> objective_;
  /// For each of the goal's rows: its value at each leaf, and that leaf's entry.
  std::vector<std::vector<std::pair<Index, double>>> row_terms_;
  double centre_ = 0;
  double width_ = 1;
};

}  // namespace correq
