#pragma once

#include <functional>

#include "base/poll.h"
#include "compile/polytope/incentives.h"
#include "judge/criteria/goal_rows.h"

namespace correq {

struct Coefficient {
  Index row = 0;
  double value = 0;
};

/// The constraints of a linear program. Row 0 equals 1, the other flow rows equal 0, and the rest are at
/// most their limit. The flow columns are nonnegative, and the rest are free. Flows come first in both.
struct Constraints {
  Groups<Coefficient> columns;
  Index flow_columns = 0;
  Index flow_rows = 0;
  Index rows = 0;
  /// For each free column, a value below any that it needs to take.
  std::vector<double> floors;
  /// Those that are not 0.
  std::vector<Coefficient> limits{};
};

/// What a goal adds to the program, in the units of the form's payoffs.
struct ProgramGoal {
  ProgramGoal() = default;
  /// `units` are those of each player's payoffs.
  ProgramGoal(const Goal& goal, std::span<const ValueUnit> units);

  /// For each player, or none at all. One who is committed has no triggers.
  std::vector<std::optional<Allowance>> allowances;
  std::vector<ScaledRow> rows;

  bool has_soft_rows() const { return !rows.empty() && rows.back().is_soft; }
  Allowance allowance(int player) const {
    return allowances.empty() ? Allowance() : allowances[player].value_or(Allowance());
  }
  std::vector<Trigger> triggers(Concept solution_concept, std::span<const Treeplex> players) const;
  /// What a row has at one leaf, weighted by chance.
  static double value_at(const ScaledRow& row, const EntryForm& form, Index leaf);
};

/// The sequence of a reply that begins with the recommended action, or kNone if none was recommended.
Index staying_sequence(const Incentive& incentive);

/// The equilibria as a polytope (von Stengel and Forges 2008; Farina, Bianchi and Sandholm 2020).
///
/// The flows are the tape's entries, with a row for each operation. A trigger has a free column for each set
/// of its reply, which bounds the reply's value there, and a row for each sequence; that of the empty
/// sequence compares with obeying. So the duals of these rows are the reply times the trigger's multiplier.
///
/// The goal's rows come last. Soft ones share the last column, which is the most that one of them misses. It
/// has -1 in each, and in one more row that keeps it at least 0.
struct LinearProgram {
  struct Block {
    Index first_row = 0;
    /// The trigger's rows are in multiples of this payoff.
    double unit = 1;
  };

  Constraints constraints;
  /// For each entry of the tape; kNone if no leaf or trigger depends on it.
  std::vector<Index> column_of;
  /// In the order of `ProgramGoal::triggers`.
  std::vector<Block> blocks;
  ProgramGoal goal{};
  Index first_goal_row = 0;

  /// Turns a value for each entry into one for each column.
  std::vector<double> to_columns(std::span<const double> entry_values) const;
};

/// With kTrigger, each trigger's unit is its own largest term, so that a solver's absolute tolerances do not
/// hide one that is rarely reached or has little at stake.
enum class RowUnits { kGame, kTrigger };

LinearProgram build_program(const EntryForm& form, const Tape& tape, Concept solution_concept, RowUnits units,
                            const Poll& poll = never_stop, const ProgramGoal& goal = {});

/// Calls `add(column, coefficient)` for all of the flow rows, and returns their number.
using FlowRows = std::function<Index(const std::function<void(std::size_t, const Coefficient&)>& add)>;

/// The same with any other flow rows, over a column for each entry.
LinearProgram build_program(const EntryForm& form, const FlowRows& flow_rows, Concept solution_concept,
                            RowUnits units, const Poll& poll = never_stop);

/// Turns values into (value - centre) / width, after clipping them to `kept`, and returns the two. Centring
/// on the commonest value removes the most coefficients, and moves with any shift. There is one for each
/// outcome.
std::pair<double, double> standardize(std::vector<double>& values, const EntryForm& form, Interval kept);

}  // namespace correq
