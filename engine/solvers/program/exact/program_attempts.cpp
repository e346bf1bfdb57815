#include "solvers/program/exact/program_attempts.h"

#include <algorithm>
#include <utility>

namespace correq {
namespace {

// In the units of WorkMeter: what proving a good answer may add, and what finding one exactly may take.
constexpr std::uint64_t kProofWork = 200'000'000;
constexpr std::uint64_t kRepairWork = 12'000'000'000;

// A game that is well scaled gets this many attempts in doubles before the exact method steps in.
constexpr int kAttemptsBeforeRepair = 3;

class ProgramAttempts {
 public:
  ProgramAttempts(const ProgramTask& task, const GoOnAt& go_on, ProgramState& state)
      : task_(task), go_on_(go_on), state_(state) {}

  // Returns whether there is no point in trying another program.
  bool solve(const Clipping& clipping) {
    LpSolver& solver = task_.open(clipping);
    solver.aim_at(task_.objective, clipping.objective);
    std::optional<double>& bound = state_.bound;
    for (int attempts = 1; go_on(state_.iterations); ++attempts) {
      const std::int64_t earlier = state_.iterations - solver.iterations();
      if (!solver.attempt([&](std::int64_t count) { return go_on(earlier + count); })) return false;
      state_.iterations = earlier + solver.iterations();
      if (bound && !clipping.is_active()) bound = std::min(*bound, solver.bound().value_or(*bound));
      held_ = task_.offer(solver.weights(), {});
      const bool needs_help =
          task_.needs_proof || (!held_.passes && (clipping.is_active() || attempts >= kAttemptsBeforeRepair));
      if (needs_help || (held_.passes && task_.wants_proof))
        try_exactly(solver, needs_help ? kRepairWork / 4 : kProofWork);
      if (held_.passes || state_.is_doubtful || held_.is_exact) break;
      if (clipping.is_active() && attempts == kAttemptsBeforeRepair) return false;
    }
    return true;
  }

 private:
  bool go_on(std::int64_t iterations) {
    state_.is_stopped = state_.is_stopped || !go_on_(iterations);
    return !state_.is_stopped;
  }

  void try_exactly(const LpSolver& solver, std::uint64_t work_to_check) {
    if (std::exchange(state_.has_tried_exactly, true)) return;
    const ProofAttempt attempt =
        prove(task_.subject, solver, {work_to_check, kRepairWork},
              [&](std::int64_t pivots) { return go_on(state_.iterations + pivots); });
    state_.iterations += attempt.pivots;
    state_.is_doubtful = task_.needs_proof && !attempt.proof && (attempt.doubles_misled || state_.is_stopped);
    if (!attempt.proof) return;
    std::vector<std::string> exact;
    exact.reserve(attempt.proof->payoffs.size() + 1);
    for (const Rational& payoff : attempt.proof->payoffs) exact.push_back(payoff.get_str());
    if (state_.bound) {
      state_.bound = nearest_double(attempt.proof->objective);
      exact.push_back(attempt.proof->objective.get_str());
    }
    held_ = task_.offer(attempt.proof->weights, std::move(exact));
  }

  const ProgramTask& task_;
  const GoOnAt& go_on_;
  ProgramState& state_;
  HeldPlan held_;
};

}  // namespace

void make_attempts(const ProgramTask& task, const GoOnAt& go_on, ProgramState& state) {
  state.is_doubtful = false;
  ProgramAttempts attempts(task, go_on, state);
  if (!attempts.solve(task.clipping) && task.clipping.is_active()) attempts.solve({});
}

std::string why_attempts_ended(bool is_doubtful, bool is_exact) {
  if (is_doubtful)
    return "rounding has misled the linear program, and solving it exactly would take too long";
  return is_exact ? "the exact solution misses the tolerance once it is rounded to f64"
                  : "the linear program did not reach the tolerance, as the game is badly conditioned";
}

}  // namespace correq
