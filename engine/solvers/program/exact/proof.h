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
  /// As `LpSolver::prices` gives them.
  ShadowPrices prices{};
};

struct ProofBudget {
  /// For checking the basis; if it is wrong, for pivoting on from it; and then for starting from a pure
  /// profile.
  Work check = 0;
  Work repair = 0;
  Work restart = 0;
};

/// Where a proof stands between two calls.
struct ProofProgress {
  enum class Stage : std::uint8_t { kClipped, kTrue, kFromPureProfile };

  /// Whether the check has shown that the basis in doubles was wrong.
  bool doubles_misled = false;
  /// Once it has begun to pivot: on which program, at which vertex, and with how much of its budget left.
  Stage stage = Stage::kClipped;
  std::optional<Basis> basis{};
  Work left = 0;

  void archive(Archive& archive) { archive.keep(doubles_misled, stage, basis, left); }
};

struct ProofAttempt {
  std::optional<Proof> proof{};
  bool is_paused = false;
  std::optional<Refutation> refutation{};
  std::int64_t pivots = 0;
  Work work = 0;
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
/// pivots if it is wrong. `go_on` is told their number. It pauses after a false, or after the first pivot
/// past `allowance`; a call with the same `progress` then goes on from that vertex.
ProofAttempt prove(const ProofSubject& subject, const LpSolver& solver, const ProofBudget& budget,
                   ProofProgress& progress, const GoOnAt& go_on, Work allowance = HUGE_VAL);

}  // namespace correq
