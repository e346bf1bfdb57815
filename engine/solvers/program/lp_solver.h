#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "compile/polytope/plain_evaluator.h"
#include "judge/criteria/clipping.h"
#include "solvers/program/program.h"
#include "solvers/program/simplex.h"

namespace correq {

/// Is told the iterations since the objective was set, often, and ends the work with false.
using GoOnAt = std::function<bool(std::int64_t iterations)>;

/// Finds equilibria by the simplex method in doubles, in attempts with ever more careful settings. Whenever
/// it stops, its plan is a valid one and its bound holds; how good they are is for the caller to judge. The
/// tape must outlive it.
class LpSolver {
 public:
  /// `poll` is called while the program is built.
  LpSolver(EntryForm form, const Tape& tape, Concept solution_concept, const Poll& poll = never_stop,
           const Clipping& clipping = {});
  LpSolver(const SequenceForm& form, const Tape& tape, Concept solution_concept,
           const Poll& poll = never_stop, const Clipping& clipping = {})
      : LpSolver(EntryForm(form, tape), tape, solution_concept, poll, clipping) {}

  /// `objective` has a value for each of the form's outcomes, or is empty. The first attempts at a later
  /// objective start from the basis of the last.
  void aim_at(std::span<const double> objective, Interval kept = Clipping::kNothing);

  /// False, having done nothing, if no attempt is left.
  bool attempt(const GoOnAt& go_on);

  /// For each entry of the tape, as `run_forward` takes them.
  std::vector<double> weights() const;
  /// With an objective: no exact equilibrium scores more.
  std::optional<double> bound() const;
  std::int64_t iterations() const { return iterations_; }

  const Tape& tape() const { return tape_; }
  const LinearProgram& program() const { return program_; }
  Basis basis() const { return simplex_.basis(); }
  /// What was taken from the payoffs and the objective. A degenerate basis need not be optimal with others.
  const ByUnit& centres() const { return centres_; }
  const Clipping& clipping() const { return clipping_; }

 private:
  double simplex_bound() const;

  const Tape& tape_;
  Clipping clipping_;
  ByUnit centres_;
  /// These are all in standard units.
  EntryForm form_;
  LinearProgram program_;
  PlainEvaluator evaluator_;
  Simplex simplex_;
  std::vector<double> gradient_;
  std::optional<double> bound_;

  /// objective = centre + width * standard objective

  double width_ = 1;
  std::size_t next_attempt_ = 0;
  bool has_basis_ = false;
  std::int64_t iterations_ = 0;
};

}  // namespace correq
