#include "solvers/program/exact/program_attempts.h"

#include <algorithm>
#include <utility>

namespace correq {
namespace {

// An answer that is within the tolerances is held up for a fraction of a second. Any other is worth waiting
// for.
constexpr ProofBudget kOptionalProof{0.2 * kSecondOfWork, 0.2 * kSecondOfWork, 0.2 * kSecondOfWork};
constexpr ProofBudget kNeededProof{3 * kSecondOfWork, kSecondOfWork, 12 * kSecondOfWork};

// A game that is well scaled gets this many attempts in doubles before the exact method steps in.
constexpr int kAttemptsBeforeRepair = 3;

}  // namespace

void ProgramAttempts::advance(const ProgramTask& task, const GoOnAt& go_on, Work allowance) {
  const Work end = work_ + allowance;
  // A caller who comes back after a plan has passed wants a better one.
  if (!proving_) passes_ = false;
  while (!has_ended_ && go_on(iterations_)) {
    if (solver_ == nullptr) {
      const Clipping clipping = is_past_clipping_ ? Clipping() : task.clipping;
      LpSolver& solver = task.open(clipping);
      solver.aim_at(task.objective, clipping.objective);
      if (stored_) solver.go_on_from(*std::move(stored_));
      stored_.reset();
      solver_ = &solver;
    }
    if (!proving_ && !attempt_in_doubles(task, go_on, end - work_)) return;
    // A proof that may be left out does not pause, since the plan would then be returned without it.
    if (proving_ && !attempt_exactly(task, go_on, is_proof_needed_ ? end - work_ : HUGE_VAL)) return;
    has_ended_ = has_ended_ || is_doubtful_ || is_exact_;
    if (passes_ || has_ended_) return;
    if (solver_ != nullptr && solver_->clipping().is_active() && attempts_ >= kAttemptsBeforeRepair)
      leave_program();
    if (work_ >= end) return;
  }
}

void ProgramAttempts::begin_from(ProgramAttempts other) {
  if (other.stored_ && !other.stored_->point.is_paused) stored_ = {.point = std::move(other.stored_->point)};
}

void ProgramAttempts::prove_again() {
  if (is_exact_ || is_doubtful_) return;
  proving_.reset();
  if (has_ended_) stored_.reset();
  has_tried_exactly_ = has_ended_ = false;
}

void ProgramAttempts::leave_program() {
  has_ended_ = !solver_->clipping().is_active();
  is_past_clipping_ = true;
  solver_ = nullptr;
  attempts_ = 0;
}

bool ProgramAttempts::attempt_in_doubles(const ProgramTask& task, const GoOnAt& go_on, Work allowance) {
  const std::int64_t earlier = iterations_ - solver_->iterations();
  if (!solver_->attempt([&](std::int64_t count) { return go_on(earlier + count); }, allowance)) {
    leave_program();
    return true;
  }
  iterations_ = earlier + solver_->iterations();
  work_ += solver_->work();
  if (std::optional<Refutation> refutation = solver_->refutation())
    return offer_refutation(task, *std::move(refutation));
  offer_doubles(task, task.needs_proof && !has_tried_exactly_);
  if (solver_->is_paused()) return false;
  const bool is_overdue = ++attempts_ >= kAttemptsBeforeRepair || solver_->clipping().is_active();
  is_proof_needed_ = task.needs_proof || (!passes_ && is_overdue);
  if ((is_proof_needed_ || (passes_ && task.wants_proof)) && !std::exchange(has_tried_exactly_, true))
    proving_.emplace();
  return true;
}

bool ProgramAttempts::offer_refutation(const ProgramTask& task, Refutation refutation) {
  task.offer({.weights = solver_->weights(), .refutation = std::move(refutation)});
  return has_ended_ = true;
}

void ProgramAttempts::offer_doubles(const ProgramTask& task, bool is_doubtful) {
  passes_ = task.offer({solver_->weights(),
                        solver_->clipping().is_active() ? std::nullopt : solver_->bound(),
                        {},
                        is_doubtful});
}

bool ProgramAttempts::attempt_exactly(const ProgramTask& task, const GoOnAt& go_on, Work allowance) {
  ProofProgress progress = proving_.value_or(ProofProgress());
  const ProofAttempt attempt = prove(
      task.subject, *solver_, is_proof_needed_ ? kNeededProof : kOptionalProof, progress,
      [&](std::int64_t pivots) { return go_on(iterations_ + pivots); }, allowance);
  iterations_ += attempt.pivots;
  work_ += attempt.work;
  proving_ = progress;
  if (attempt.is_paused) return false;
  proving_.reset();
  if (attempt.refutation && !is_owed_to_rounding(task.subject.goal, *attempt.refutation))
    return offer_refutation(task, *attempt.refutation);
  if (!attempt.proof) {
    is_doubtful_ = task.needs_proof && progress.doubles_misled;
    if (task.needs_proof && !is_doubtful_) offer_doubles(task, false);
    return true;
  }
  ProgramAnswer answer{attempt.proof->weights};
  for (const Rational& payoff : attempt.proof->payoffs) answer.exact.push_back(payoff.get_str());
  if (!task.objective.empty()) {
    answer.prices = attempt.proof->prices;
    answer.bound = double_above(attempt.proof->objective);
    answer.exact.push_back(attempt.proof->objective.get_str());
  }
  is_exact_ = true;
  passes_ = task.offer(std::move(answer));
  return true;
}

std::string ProgramAttempts::why_ended() const {
  if (is_doubtful_)
    return "rounding has misled the linear program, and solving it exactly would take too long";
  return is_exact_ ? "the exact solution misses the tolerance once it is rounded to f64"
                   : "the linear program did not reach the tolerance, as the game is badly conditioned";
}

void ProgramAttempts::archive(Archive& archive) {
  if (solver_ != nullptr) stored_ = solver_->progress();
  archive.keep(stored_, is_past_clipping_, attempts_, passes_, proving_, is_proof_needed_, has_tried_exactly_,
               is_doubtful_, is_exact_, has_ended_, iterations_, work_);
  if (solver_ != nullptr) stored_.reset();
}

}  // namespace correq
