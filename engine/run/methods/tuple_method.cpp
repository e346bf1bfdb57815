#include "base/system/stopwatch.h"
#include "run/methods/methods.h"
#include "run/methods/referee.h"
#include "solvers/program/tuples/tuple_program.h"

namespace correq {
namespace {

// The simplex method cannot be saved midway. So one step does it all, unless the checkpoint's lottery will
// do.
class TupleMethod final : public Solver {
 public:
  TupleMethod(const Job& job, const LotteryCheckpoint* checkpoint)
      : job_(job), form_(*job.problem.form), tape_(job.problem.tuples) {
    if (job.problem.has_objective())
      bound_ = job.known_bound.value_or(job.referee.scales().objective().interval().high);
    if (checkpoint == nullptr) {
      take(job.known_lottery ? job.known_lottery : std::make_shared<const Lottery>(uniform_lottery(form_)),
           {});
      return;
    }
    const CheckpointHeader& header = checkpoint->header();
    if (bound_) bound_ = header.state.bound;
    const bool passes = take(checkpoint->lottery(), header.exact);
    is_doubtful_ =
        job.referee.scales().is_badly_scaled() && !job.referee.accuracy().triggers && header.exact.empty();
    best_.is_fresh = passes && !is_doubtful_;
    if (best_.is_fresh) iteration_ = header.state.iteration;
  }

  News step(const GoOnAt& go_on) override {
    const Problem& problem = job_.problem;
    Supervisor& supervisor = job_.supervisor;
    // A resumed run has not compiled yet.
    if (!tape_)
      tape_ = std::make_shared<const TupleTape>(compile_tuples(
          form_, problem.solution_concept, {}, supervisor.poll(), supervisor.admit("compiling")));
    const auto judge = [&](const Lottery& lottery, std::optional<double> bound, bool is_exact) {
      Candidate candidate = candidate_of(std::make_shared<const Lottery>(lottery), problem.players());
      candidate.exact.resize(is_exact ? 1 : 0);
      const Solution solution = job_.referee.judge(candidate, bound);
      return TupleProgram::Verdict{solution.passes(), solution.error()};
    };
    TupleProgram::Answer answer =
        TupleProgram(*problem.source, form_, *tape_, problem.solution_concept, problem.goal,
                     job_.referee.scales(), supervisor.poll(), supervisor.admit("the linear program"))
            .solve({judge, job_.wants_proof, job_.referee.accuracy().triggers.has_value()}, go_on);
    iteration_ = answer.iterations;
    is_doubtful_ = answer.is_doubtful;
    if (bound_)
      bound_ = answer.exact.empty() ? std::min(*bound_, answer.bound.value_or(*bound_)) : answer.bound;

    const Candidate earlier = best_;
    const bool had_equilibrium = is_equilibrium_;
    const bool passes = take(std::make_shared<const Lottery>(std::move(answer.lottery)), answer.exact);
    if (!passes && had_equilibrium &&
        (!is_equilibrium_ || best_.estimate.objective < earlier.estimate.objective))
      best_ = earlier;
    best_.is_fresh = true;
    return {.stall = answer.stall, .has_searched = job_.known_lottery != nullptr};
  }

  Standing standing() const override {
    return {iteration_, {best_}, bound_, bound_, 0, std::numeric_limits<std::int64_t>::max(), is_doubtful_};
  }

  double certify(bool /*thorough*/) const override { return bound_.value_or(0); }
  double seconds_to_judge() const override { return seconds_to_judge_; }

  CheckpointHeader header(Field /*plan*/) const override {
    const SolverState state{.doubles = true, .iteration = iteration_, .bound = bound_.value_or(0)};
    return {.method = Method::kLp, .state = state, .exact = best_.exact, .holds_lottery = true};
  }

 private:
  // Returns whether it passes.
  bool take(std::shared_ptr<const Lottery> lottery, const std::vector<std::string>& exact) {
    const Stopwatch watch;
    best_ = candidate_of(std::move(lottery), form_.player_count());
    best_.exact = exact;
    const Solution solution = job_.referee.judge(best_, bound_);
    best_.estimate = {solution.evaluation};
    // So that the metrics agree with the result.
    if (!exact.empty()) best_.estimate.objective = bound_.value_or(0);
    is_equilibrium_ = solution.is_equilibrium();
    seconds_to_judge_ = watch.seconds();
    return solution.passes();
  }

  const Job& job_;
  const GameForm& form_;
  std::shared_ptr<const TupleTape> tape_;
  Candidate best_;
  bool is_equilibrium_ = false;
  bool is_doubtful_ = false;
  std::optional<double> bound_;
  std::int64_t iteration_ = 0;
  double seconds_to_judge_ = 0;
};

}  // namespace

MethodEntry tuple_method() {
  return {
      Method::kLp,
      [](const Job& job, const Checkpoint& checkpoint) -> std::unique_ptr<Solver> {
        return std::make_unique<TupleMethod>(job, checkpoint.lottery);
      },
      [](const Job& job) { return static_cast<double>(TupleProgram::bytes_needed(*job.problem.tuples)); }};
}

}  // namespace correq
