#include "base/system/stopwatch.h"
#include "compile/shards/flat_game.h"
#include "games/forms/expand.h"
#include "run/methods/methods.h"
#include "run/methods/referee.h"
#include "solvers/program/exact/program_attempts.h"

namespace correq {
namespace {

// A rough figure for flattening the game and solving its program.
double lp_bytes(const Job& job) {
  const CompiledGame& game = *job.problem.game;
  double bytes = 200 * static_cast<double>(lp_size(game));
  for (const ShardClass& shard_class : game.classes)
    bytes += 80.0 * shard_class.instances * shard_class.tape.entry_count();
  return bytes;
}

struct LpWorkspace {
  LpWorkspace(const CompiledGame& game, const Clipping& clipping, Supervisor& supervisor)
      : flat(flatten(game, supervisor.poll(), supervisor.admit("the linear program"))),
        solver(flat.form, flat.tape, game.solution_concept, supervisor.poll(), clipping) {}

  FlatGame flat;
  LpSolver solver;
};

// The simplex method cannot be saved midway. So one step does it all, and starts afresh unless the
// checkpoint's plan will do.
class LpMethod final : public Solver {
 public:
  LpMethod(const Job& job, CheckpointReader* checkpoint) : job_(job), game_(*job.problem.game) {
    if (!game_.objective.empty()) state_.bound = job.referee.scales().objective().interval().high;
    if (checkpoint == nullptr) return;
    const CheckpointHeader& header = checkpoint->header();
    Plan plan;
    job.supervisor.workers().execute([&] { plan = checkpoint->load_plan(job.supervisor.poll()); });
    if (state_.bound) state_.bound = header.state.bound;
    offer({.plan = std::move(plan), .exact = header.exact});
    state_.is_doubtful = needs_proof() && header.exact.empty();
    best_.is_fresh = passes_ && !state_.is_doubtful;
    if (best_.is_fresh) state_.iterations = header.state.iteration;
  }

  News step(const GoOnAt& go_on) override {
    const Problem& problem = job_.problem;
    std::shared_ptr<LpWorkspace> workspace;
    const auto whole_form = [&] {
      return EntryForm(expand(*problem.source, ForcedMoves::kRemove), workspace->flat.tape);
    };
    const auto open = [&](const Clipping& clipping) -> LpSolver& {
      workspace.reset();
      return (workspace = open_workspace(clipping))->solver;
    };
    const auto take = [&](const std::vector<double>& weights, std::vector<std::string> exact) {
      const bool is_exact = !exact.empty();
      offer({.plan = workspace->flat.plan_of(weights), .exact = std::move(exact)});
      // So that the metrics agree with the result.
      if (is_exact) best_.estimate.objective = state_.bound.value_or(0);
      return HeldPlan{passes_, !best_.exact.empty()};
    };
    make_attempts({{*problem.source, game_.solution_concept, problem.goal, whole_form},
                   game_.objective,
                   clip_far_payoffs(game_.form.outcomes, game_.objective, job_.referee.scales()),
                   needs_proof(),
                   job_.wants_proof,
                   open,
                   take},
                  go_on, state_);
    best_.is_fresh = true;
    if (state_.is_stopped) return {};
    return {{}, why_attempts_ended(state_.is_doubtful, !best_.exact.empty())};
  }

  Standing standing() const override {
    return {state_.iterations, {best_}, state_.bound,
            state_.bound,      0,       std::numeric_limits<std::int64_t>::max(),
            state_.is_doubtful};
  }

  double certify(bool /*thorough*/) const override { return state_.bound.value_or(0); }

  // Finding the bound and judging the plan each cost less than building the program did.
  double seconds_to_judge() const override { return seconds_to_build_; }

  CheckpointHeader header(Field plan) const override {
    const SolverState state{
        .doubles = true, .iteration = state_.iterations, .bound = state_.bound.value_or(0)};
    return {.method = Method::kLp, .state = state, .fields = {plan}, .plan = plan, .exact = best_.exact};
  }

  ShardReader read(Field /*field*/) const override { return best_.plan; }

 private:
  bool needs_proof() const {
    return job_.referee.scales().is_badly_scaled() && !job_.referee.accuracy().triggers;
  }

  std::shared_ptr<LpWorkspace> open_workspace(const Clipping& clipping) {
    using Kept = std::shared_ptr<LpWorkspace>;
    if (const Kept* kept = std::any_cast<Kept>(job_.memo);
        kept != nullptr && (*kept)->solver.clipping().is_active() == clipping.is_active())
      return *kept;
    if (job_.memo != nullptr) job_.memo->reset();
    job_.supervisor.memory().admit("the linear program, unlike method regret,", lp_bytes(job_));
    const Stopwatch watch;
    Kept workspace = std::make_shared<LpWorkspace>(game_, clipping, job_.supervisor);
    seconds_to_build_ = watch.seconds();
    if (job_.memo != nullptr) *job_.memo = workspace;
    return workspace;
  }

  // Keeps the candidate unless the best so far is better.
  void offer(Candidate candidate) {
    const Solution solution = job_.referee.judge(candidate, state_.bound);
    const bool is_worse = solution.error() > solution_error(best_.estimate, state_.bound);
    if (is_worse && !solution.passes() && candidate.exact.empty()) return;
    candidate.estimate = {solution.evaluation};
    best_ = std::move(candidate);
    passes_ = solution.passes();
  }

  const Job& job_;
  const CompiledGame& game_;
  /// At first, uniform play.
  Candidate best_{[](Index, Index, std::span<double> shares) { std::ranges::fill(shares, 0); }};
  bool passes_ = false;
  ProgramState state_;
  double seconds_to_build_ = 0;
};

}  // namespace

MethodEntry lp_method() {
  return {Method::kLp,
          [](const Job& job, const Checkpoint& checkpoint) -> std::unique_ptr<Solver> {
            return std::make_unique<LpMethod>(job, checkpoint.tape);
          },
          lp_bytes};
}

}  // namespace correq
