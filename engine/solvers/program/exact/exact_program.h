#pragma once

#include <optional>
#include <span>
#include <vector>

#include "games/forms/exact_leaves.h"
#include "games/forms/objective.h"
#include "judge/criteria/evaluation.h"
#include "solvers/program/exact/work_meter.h"
#include "solvers/program/lp_solver.h"

namespace correq {

/// The program of solvers/program/lp_solver.h, from the game's numbers as they were written. Row 0 equals 1,
/// the other flow rows equal 0, and the rest are at most 0, with their limits in the column of entry 0. Flow
/// columns lie in [0, 1], and the rest are free.
struct ExactProgram {
  std::vector<SparseVector> columns;
  Index flow_columns = 0;
  Index flow_rows = 0;
  Index rows = 0;
  /// For each entry of the tape, or kNone.
  std::vector<Index> column_of;
  /// The objective is `offset` plus a cost for each column.
  Rational offset;
  std::vector<Rational> costs;
  std::vector<SparseVector> payoffs;
  /// The goal's rows are in the game's units.
  Index first_goal_row = 0;
};

/// The form and the tape are the whole game's, without forced moves and with the leaves in depth-first order.
/// The form's own numbers are not used. `centres` are those of the program in doubles.
ExactProgram build_exact_program(const Game& game, EntryForm form, const Tape& tape, Concept solution_concept,
                                 const Goal& goal, const ByUnit& centres, const Clipping& clipping,
                                 WorkMeter& meter);

}  // namespace correq
