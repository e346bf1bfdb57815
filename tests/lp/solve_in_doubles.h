#pragma once

#include "compile/polytope/plain_evaluator.h"
#include "solvers/program/lp_solver.h"

namespace correq {

struct LpResult {
  bool passes = false;
  std::vector<double> weights;
  Evaluation evaluation;
  std::optional<double> bound;
  std::int64_t iterations = 0;
};

/// Makes attempts until the plain evaluator finds the error within the tolerance. Each player's gains count
/// in that player's `gain_units`.
inline LpResult solve_in_doubles(
    LpSolver& solver, const SequenceForm& form, const Tape& tape, Concept notion,
    const std::vector<double>& objective, double tolerance,
    const GoOnAt& go_on = [](std::int64_t) { return true; }, const PlayerValues& gain_units = {1, 1}) {
  const PlainEvaluator evaluator(form, tape, notion, objective);
  solver.aim_at(objective);
  LpResult result;
  for (bool attempted = false;; attempted = true) {
    result = {false, solver.weights(), evaluator.evaluate(run_forward(tape, solver.weights())),
              solver.bound(), solver.iterations()};
    const PlayerValues& violations = result.evaluation.violations;
    result.passes = attempted && std::max({violations[0] * gain_units[0], violations[1] * gain_units[1],
                                           gap_of(result.evaluation, result.bound)}) <= tolerance;
    if (result.passes || !go_on(solver.iterations()) || !solver.attempt(go_on)) return result;
  }
}

}  // namespace correq
