#pragma once

#include <chrono>
#include <optional>

#include "lp/region.h"
#include "lp/simplex.h"
#include "polytope/plain_evaluator.h"

namespace correq {

/// They count over a solver's whole life, from its construction.
struct LpLimits {
  std::optional<std::int64_t> max_iterations = {};
  std::optional<double> seconds = {};
  /// Asked after each iteration and factorisation; true ends the solve. It must not throw.
  std::function<bool()> stop = {};
};

/// kOptimal: the violation and |bound - objective| are within the tolerance. kFailed: no setting of the
/// simplex method brought them there.
enum class LpStatus { kOptimal, kIterationLimit, kTimeLimit, kInterrupted, kFailed };

/// Whatever the status, the plan is a valid one and the bound holds.
struct LpResult {
  LpStatus status = LpStatus::kFailed;
  /// For each entry of the tape, as `run_forward` takes them.
  std::vector<double> weights;
  Evaluation evaluation;
  /// With an objective: no exact equilibrium scores more.
  std::optional<double> bound;
  /// Of the simplex method, in this solve.
  std::int64_t iterations = 0;
};

/// Finds equilibria by the simplex method, and checks them without it. The tape must outlive the solver.
class LpSolver {
 public:
  /// `poll` is called while the program is built.
  LpSolver(const SequenceForm& form, const Tape& tape, Concept solution_concept, LpLimits limits = {},
           const Poll& poll = never_stop);

  /// `objective` has a value for each of the form's outcomes, or is empty. Each solve starts from the basis
  /// of the last.
  LpResult solve(std::span<const double> objective, double tolerance);

  /// The oracle of `trace_region`.
  Support support(const Point& direction, double tolerance);

  std::optional<LpStatus> limit_reached() const;

 private:
  /// value = centre + width * standard value
  struct Units {
    double centre = 0;
    double width = 1;
  };

  static Units standardize(std::vector<double>& outcome_values, std::span<const Leaf> leaves);
  static SequenceForm standardize(SequenceForm form, std::array<Units, 2>& units);
  LpResult solve(std::span<const double> objective, double tolerance, const Point& gain_units);
  std::vector<double> simplex_weights() const;
  Evaluation evaluate(std::span<const double> weights, std::span<const double> objective, Units units,
                      const Point& gain_units) const;
  double simplex_bound(std::span<const double> objective) const;

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  LpLimits limits_;
  std::int64_t iterations_ = 0;
  const Tape& tape_;
  std::vector<Outcome> outcomes_;
  std::array<Units, 2> units_;
  /// These are all in standard units.
  SequenceForm form_;
  EntryIndex entries_;
  LinearProgram program_;
  PlainEvaluator evaluator_;
  Simplex simplex_;
};

}  // namespace correq
