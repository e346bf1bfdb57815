#pragma once

#include <set>

#include "run/methods/regret_choices.h"
#include "solvers/regret/regret_solver.h"

namespace correq {

/// About what the branching compiler's whole budget takes.
inline constexpr Work kWorkOfBranching = 3 * kSecondOfWork;

/// On a tape that was hard to compile it may never reach the default tolerance. With none from the user it
/// gets this long, so that the run ends.
inline Work budget_on_a_hard_tape(const Request& request) {
  return request.has_tolerance ? HUGE_VAL : 60 * kSecondOfWork;
}

/// Regret minimisation at work on a job of any number of players. Its answers are plans, which for other than
/// two players have yet to become lotteries.
class RegretSolving : public Solver {
 public:
  /// The problem must have its tape.
  RegretSolving(const Job& job, const SolverState* stored);

  News step(const StepHooks& hooks) override;
  Standing standing() const override;
  double certify(bool thorough) const override;
  std::optional<ShadowPrices> prices() const override;
  std::vector<TriggerPrice> trigger_prices() const override;
  void archive(Archive& archive) override { solver_->archive_rows(archive); }
  double seconds_to_judge() const override;
  std::string manner() const override;
  bool works_in_doubles() const override { return state().doubles; }
  std::optional<double> bytes_of_a_step() const override;
  ShardReader read(Field field) const override { return solver_->executor().reader(field); }

 protected:
  const SolverState& state() const { return solver_->state(); }
  /// Replaces the solver with one whose fields are zeros.
  void begin(const SolverState* stored);

  const Job& job_;
  // In this order, so that each outlives those that use it.
  std::shared_ptr<Workers> workers_;
  std::shared_ptr<const CompiledGame> game_;
  std::shared_ptr<SpreadGame> spread_;
  std::unique_ptr<RegretSolver> solver_;

 private:
  News tell(RegretSolver::Event event) const;
  News stall(bool by_rounding) const;

  std::optional<std::int64_t> anchoring_;
  Work work_;
  std::optional<double> quickest_step_;
  std::set<std::string> left_out_;
};

}  // namespace correq
