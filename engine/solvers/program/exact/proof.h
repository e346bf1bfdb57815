#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "solvers/program/exact/exact_program.h"
#include "solvers/program/lp_solver.h"

namespace correq {

/// An equilibrium, and with a goal the best one, proved in rational arithmetic.
struct Proof {
  /// For each entry of the tape, as `run_forward` takes them. They alone are rounded.
  std::vector<double> weights;
  std::vector<Rational> payoffs;
  Rational objective;
};

/// In the units of WorkMeter, so that results do not depend on the machine.
struct ProofBudget {
  /// For checking the basis, and for finding a right one if it turns out to be wrong.
  std::uint64_t check = 0;
  std::uint64_t repair = 0;
};

struct ProofAttempt {
  std::optional<Proof> proof;
  /// Whether the check has shown that the basis in doubles was wrong.
  bool doubles_misled = false;
  std::int64_t pivots = 0;
};

/// The game that a program was written for.
struct ProofSubject {
  const Game& game;
  Concept solution_concept;
  const Goal& goal;
  /// As `build_exact_program` takes it.
  std::function<EntryForm()> form;
};

/// Checks the solver's basis against the game's numbers as they were written, and goes on from there by exact
/// pivots if it is wrong. `go_on` is told their number.
ProofAttempt prove(const ProofSubject& subject, const LpSolver& solver, const ProofBudget& budget,
                   const GoOnAt& go_on);

}  // namespace correq
