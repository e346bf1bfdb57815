#include <fmt/format.h>

#include "base/numbers.h"
#include "base/system/stopwatch.h"
#include "run/methods/methods.h"
#include "run/methods/referee.h"
#include "solvers/regret/regret_solver.h"

namespace correq {
namespace {

// Below this share of the payoff range, floats rarely reach a tolerance.
constexpr double kFinestForFloats = 5e-7;

// With an objective, the anchored rule needs far fewer iterations for fine tolerances, but each takes two to
// three times as long. So it follows the predictive rule: soon below this share of the payoff range, and else
// once that is slow.
constexpr double kFineShare = 2e-5;
constexpr std::int64_t kEarlyAnchoring = 64;
constexpr std::int64_t kLateAnchoring = 2048;

// A cautious guess at what judging one plan costs.
constexpr double kIterationsToJudge = 6;

// Beyond this `lp_size`, the linear program would take hours.
constexpr std::uint64_t kAdvisableProgram = 3'000'000;

double scratch_bytes(const Job& job) {
  const Problem& problem = job.problem;
  return static_cast<double>(problem.spread
                                 ? problem.spread->judging_bytes()
                                 : judging_bytes(*problem.game, job.supervisor.workers().threads()));
}

double regret_bytes(const Job& job, const SolverState& state) {
  return scratch_bytes(job) +
         static_cast<double>(RegretSolver::bytes_needed(
             *job.problem.game, state, job.supervisor.workers().threads(), job.problem.spread.get()));
}

bool has_room_for(const Job& job, double bytes) {
  return job.problem.spread ? job.problem.spread->has_room_for(bytes)
                            : job.supervisor.memory().has_room_for(bytes);
}

// Where `auto` leaves a choice: doubles if the accuracy calls for them, and the average, as far as they fit.
SolverState choose_first_state(const Job& job) {
  const Options& options = job.options;
  const Rule* const rule =
      find_rule(options.preset == Preset::kCfrPlus ? cfr_plus_rule().name : options.rule);
  const SolverState first = RegretSolver::first_state(*job.problem.game, rule, false, false);
  const auto state = [&](bool doubles, bool average) {
    SolverState changed = first;
    changed.doubles = doubles;
    changed.keeps_average = first.keeps_average || average;
    return changed;
  };
  const auto fits = [&](bool doubles, bool average) {
    return has_room_for(job, regret_bytes(job, state(doubles, average)));
  };
  const std::optional<PlayerValues>& asked = job.referee.accuracy().triggers;
  const bool is_fine =
      asked && std::ranges::max(*asked) < kFinestForFloats * payoff_range(job.problem.game->form.outcomes);
  bool doubles = options.precision == Precision::kF64;
  if (options.precision == Precision::kAuto && (is_fine || job.referee.scales().is_badly_scaled()))
    doubles = fits(true, options.average == Average::kYes);
  if (options.average != Average::kAuto || fits(doubles, true))
    return state(doubles, options.average != Average::kNo);
  if (fits(doubles, false))
    job.supervisor.notice("the average plan does not fit in memory; going on without it");
  return state(doubles, false);
}

SolverState starting_state(const Job& job, const CheckpointReader* checkpoint) {
  SolverState state = checkpoint != nullptr ? checkpoint->header().state : choose_first_state(job);
  if (const bool doubles = job.options.precision == Precision::kF64;
      job.options.precision != Precision::kAuto && doubles != state.doubles) {
    state.doubles = doubles;
    state.watch = {};
  }
  if (job.known_bound) state.bound = std::min(state.bound, *job.known_bound);
  const double bytes = regret_bytes(job, state);
  job.problem.spread ? job.problem.spread->admit("solving", bytes)
                     : job.supervisor.memory().admit("solving", bytes);
  return state;
}

// The iteration after which the anchored rule takes over, if any.
std::optional<std::int64_t> anchoring_of(const Job& job) {
  const Options& options = job.options;
  const Scales& scales = job.referee.scales();
  if (!job.problem.has_objective() || options.preset != Preset::kAuto || find_rule(options.rule) != nullptr ||
      scales.is_badly_scaled())
    return std::nullopt;
  const Accuracy& accuracy = job.referee.accuracy();
  const bool is_fine = accuracy.gap
                           ? *accuracy.gap < kFineShare * payoff_range(job.problem.game->form.outcomes)
                           : accuracy.share < kFineShare;
  return is_fine ? kEarlyAnchoring : kLateAnchoring;
}

class RegretMethod final : public Solver {
 public:
  RegretMethod(const Job& job, CheckpointReader* checkpoint)
      : job_(job),
        workers_(job.supervisor.shared_workers()),
        game_(job.problem.game),
        spread_(job.problem.spread),
        solver_(*game_, starting_state(job, checkpoint), *workers_,
                {.may_use_doubles = job.options.precision == Precision::kAuto,
                 .has_room_for =
                     [&job, scratch = scratch_bytes(job)](std::uint64_t bytes) {
                       return has_room_for(job, static_cast<double>(bytes) + scratch);
                     },
                 .poll = job.supervisor.patient_poll(),
                 .host = spread_.get()}) {
    if (checkpoint == nullptr) return;
    workers_->execute([&] { checkpoint->load_state(solver_.executor(), job.supervisor.poll()); });
    if (spread_) spread_->load_parts(job.supervisor.poll());
  }

  News step(const std::function<bool(std::int64_t)>& /*go_on*/) override {
    if (state().iteration == anchoring_ && state().rule_since == 0) {
      solver_.move_to_anchored();
      quickest_step_.reset();
    }
    const Stopwatch watch;
    const RegretSolver::Event event = solver_.step();
    quickest_step_ = std::min(quickest_step_.value_or(HUGE_VAL), watch.seconds());
    using enum RegretSolver::Event;
    switch (event) {
      case kNothing:
        return {};
      case kMovedToDoubles:
        return {"progress in f32 has ended; moving to f64"};
      case kChangedRule:
        return {fmt::format("progress has slowed; moving to {}", state().rule->name)};
      case kStoppedClipping:
        return {"the lowest payoffs matter after all; starting again with them as they are"};
      case kStalledByRounding:
      case kStalled:
        break;
    }
    return stall(event == kStalledByRounding);
  }

  Standing standing() const override {
    Standing standing{state().iteration, {}, solver_.bound(), solver_.bound(), solver_.rounding()};
    for (const auto& [field, tracked, is_fresh] : solver_.plans())
      standing.candidates.push_back(
          {read(field), field, tracked, is_fresh, {}, {}, solver_.executor().far_judge({field})});
    if (!solver_.has_just_checked()) return standing;
    standing.checked_every = solver_.iterations_between_checks();
    if (standing.bound) standing.hoped_bound = std::min(*standing.bound, state().estimated_bound);
    return standing;
  }

  double certify(bool thorough) const override {
    if (!thorough) return std::min(state().bound, solver_.certify(state().estimate_is_averaged));
    const double least = std::min(state().bound, solver_.certify(false));
    return state().has_average() && state().iteration > 0 ? std::min(least, solver_.certify(true)) : least;
  }

  // After one more iteration.
  double seconds_to_judge() const override {
    const int passes =
        ((state().has_average() ? 2 : 1) * (game_->objective.empty() ? 1 : 2)) + (state().has_kept() ? 1 : 0);
    return quickest_step_.value_or(0) * (2 + kIterationsToJudge * passes);
  }

  CheckpointHeader header(Field plan) const override {
    return {
        .method = Method::kRegret, .state = state(), .fields = stored_fields(*game_, state()), .plan = plan};
  }

  ShardReader read(Field field) const override { return solver_.executor().reader(field); }

 private:
  const SolverState& state() const { return solver_.state(); }

  News stall(bool by_rounding) const {
    const std::string in_doubles =
        std::string(job_.options.out.empty() ? "solve" : "resume") + " with precision f64";
    if (!state().doubles && job_.options.precision == Precision::kF32)
      return {{}, "f32 cannot reach the tolerance", in_doubles};
    if (!state().doubles) {
      SolverState finer = state();
      finer.doubles = true;
      return {{},
              "f32 cannot reach the tolerance, and there is no room to move to f64",
              in_doubles + ", which takes " + format_bytes(regret_bytes(job_, finer))};
    }
    News news{{}, by_rounding ? "the error is down to the rounding of f64" : "the error has stopped falling"};
    if (!by_rounding && !state().keeps_average) news.advice = "solve with average yes";
    // At the level of rounding, only an exact solve does better, and only where rounding is what is wrong.
    const bool lp_may_help = !by_rounding || job_.referee.scales().is_badly_scaled();
    if (lp_may_help && lp_size(*game_) <= kAdvisableProgram) news.advice = "solve with method lp";
    return news;
  }

  const Job& job_;
  // In this order, so that each outlives those that use it.
  std::shared_ptr<Workers> workers_;
  std::shared_ptr<const CompiledGame> game_;
  std::shared_ptr<SpreadGame> spread_;
  RegretSolver solver_;
  std::optional<std::int64_t> anchoring_ = anchoring_of(job_);
  std::optional<double> quickest_step_;
};

}  // namespace

MethodEntry regret_method() {
  return {Method::kRegret,
          [](const Job& job, const Checkpoint& checkpoint) -> std::unique_ptr<Solver> {
            return std::make_unique<RegretMethod>(job, checkpoint.tape);
          },
          [](const Job& job) { return regret_bytes(job, choose_first_state(job)); }};
}

}  // namespace correq
