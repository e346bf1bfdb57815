#include <fmt/format.h>

#include <set>

#include "base/numbers.h"
#include "base/system/stopwatch.h"
#include "run/methods/method.h"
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

// Beyond this `program_size`, the linear program would take hours.
constexpr std::uint64_t kAdvisableProgram = 3'000'000;

// Decomposing, for each term of a trigger; and the branching compiler's whole budget.
constexpr Work kCompilingATerm = 800;
constexpr Work kWorkOfBranching = 3 * kSecondOfWork;

// On such a tape it may never reach the default tolerance. With none from the user it gets this long, so that
// the run ends.
constexpr Work kBudgetOnAHardTape = 60 * kSecondOfWork;

std::optional<Bid> bid_regret(const Request& request) {
  const Traits& traits = request.traits;
  if (traits.players != 2) return std::nullopt;
  if (!request.is_auto || traits.starts_with_tape) return Bid{.is_reserve = request.is_left_to_the_program()};
  // Its tape would hold the cube of the actions.
  if (traits.is_table()) return std::nullopt;
  if (!traits.is_tape_hard) return Bid{.wait = kCompilingATerm * traits.terms};
  return Bid{.wait = kWorkOfBranching,
             .budget = request.has_tolerance ? HUGE_VAL : kBudgetOnAHardTape,
             .is_reserve = traits.any_is_best};
}

// Fitted on one thread. Copies of a shard share the lanes of a vector, and a lone one has them to itself.
Work work_of_an_iteration(const CompiledGame& game) {
  constexpr double kLanes = 8;
  Work work = 10'000;
  for (const ShardClass& shard_class : game.classes) {
    const Routine& routine = shard_class.routine;
    work +=
        (1.5 * static_cast<double>(routine.products.size()) + 18.0 * (routine.entries + routine.replies)) *
        std::ceil(shard_class.instances / kLanes);
  }
  return work;
}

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

// Throws LimitError.
void admit(const Job& job, std::string_view task, double bytes) {
  job.problem.spread ? job.problem.spread->admit(task, bytes) : job.supervisor.memory().admit(task, bytes);
}

// Empty if there is room, and else a notice of what is left out.
std::string lack_of_room(const Job& job, const std::string& task, double bytes) {
  if (job.problem.spread ? job.problem.spread->has_room_for(bytes)
                         : job.supervisor.memory().has_room_for(bytes))
    return {};
  try {
    admit(job, task, bytes);
  } catch (const LimitError& error) {
    return error.what() + std::string("; going on without it");
  }
  return {};
}

bool is_finer_than(const Job& job, double share) {
  const std::optional<PlayerValues>& asked = job.referee.accuracy().triggers;
  return asked && std::ranges::max(*asked) < share * payoff_range(job.problem.game->form.outcomes);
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
  const auto lack = [&](const char* task, bool doubles, bool average) {
    return lack_of_room(job, task, regret_bytes(job, state(doubles, average)));
  };
  // A run that does not fit at all is refused instead.
  const auto fits = [&](const char* task, bool doubles, bool average) {
    const std::string notice = lack(task, doubles, average);
    if (!notice.empty() && lack(task, options.precision == Precision::kF64, false).empty())
      job.supervisor.notice(notice);
    return notice.empty();
  };
  bool doubles = options.precision == Precision::kF64;
  if (options.precision == Precision::kAuto &&
      (is_finer_than(job, kFinestForFloats) || job.referee.scales().is_badly_scaled()))
    doubles = fits("starting in f64", true, options.average == Average::kYes);
  if (options.average != Average::kAuto) return state(doubles, options.average == Average::kYes);
  return state(doubles, fits("keeping the average plan", doubles, true));
}

SolverState starting_state(const Job& job, const CheckpointHeader* stored) {
  SolverState state = stored != nullptr ? stored->state : choose_first_state(job);
  if (const bool doubles = job.options.precision == Precision::kF64;
      job.options.precision != Precision::kAuto && doubles != state.doubles) {
    state.doubles = doubles;
    state.watch = {};
  }
  if (stored == nullptr) state.bound = std::min(state.bound, job.best.bound().value_or(HUGE_VAL));
  admit(job, "solving", regret_bytes(job, state));
  return state;
}

// The iteration after which the anchored rule takes over, if any.
std::optional<std::int64_t> anchoring_of(const Job& job) {
  const Options& options = job.options;
  const Scales& scales = job.referee.scales();
  if (!job.referee.has_objective() || options.preset != Preset::kAuto || find_rule(options.rule) != nullptr ||
      scales.is_badly_scaled())
    return std::nullopt;
  const Accuracy& accuracy = job.referee.accuracy();
  const bool is_fine = accuracy.gap
                           ? *accuracy.gap < kFineShare * payoff_range(job.problem.game->form.outcomes)
                           : accuracy.share < kFineShare;
  return is_fine ? kEarlyAnchoring : kLateAnchoring;
}

// Any equilibrium of a triangle-free game has not been seen to need a later rule or doubles, unless the
// tolerance is near the reach of floats.
double peak_regret_bytes(const Job& job) {
  const CompiledGame& game = job.problem.need_tape(job.supervisor);
  const SolverState first = choose_first_state(job);
  if (!job.referee.has_objective() && !job.problem.goal.may_be_infeasible() &&
      game.compiler == Compiler::kDecomposition && !job.referee.scales().is_badly_scaled() &&
      !is_finer_than(job, 10 * kFinestForFloats))
    return regret_bytes(job, first);
  return scratch_bytes(job) + static_cast<double>(RegretSolver::peak_bytes(
                                  game, first, job.supervisor.workers().threads(),
                                  job.options.precision == Precision::kAuto, anchoring_of(job).has_value()));
}

class RegretMethod final : public Solver {
 public:
  RegretMethod(const Job& job, const CheckpointHeader* stored)
      : job_(job),
        workers_(job.supervisor.shared_workers()),
        game_(job.problem.game),
        spread_(job.problem.spread),
        solver_(*game_, starting_state(job, stored), *workers_,
                {.may_use_doubles = job.options.precision == Precision::kAuto,
                 .has_room_for =
                     [this, scratch = scratch_bytes(job)](std::uint64_t bytes, const std::string& task) {
                       const std::string notice =
                           lack_of_room(job_, task, static_cast<double>(bytes) + scratch);
                       if (!notice.empty() && left_out_.insert(task).second) job_.supervisor.notice(notice);
                       return notice.empty();
                     },
                 .poll = job.supervisor.patient_poll(),
                 .host = spread_.get(),
                 .goal = &job.problem.goal}) {}

  void load_fields(CheckpointReader& checkpoint) override {
    workers_->execute([&] { checkpoint.load_state(solver_.executor(), job_.supervisor.poll()); });
    if (spread_) spread_->load_parts(job_.supervisor.poll());
  }

  News step(const StepHooks& /*hooks*/) override {
    constexpr double kCostOfAnchoring = 2;
    if (state().iteration == anchoring_ && state().rule_since <= 0 && !state().rule->is_anchored) {
      solver_.move_to_anchored();
      quickest_step_.reset();
    }
    const Stopwatch watch;
    const RegretSolver::Event event = solver_.step();
    quickest_step_ = std::min(quickest_step_.value_or(HUGE_VAL), watch.seconds());
    if (solver_.refutation()) job_.best.refute(*solver_.refutation());
    News news = tell(event);
    news.work = work_ * (state().rule->is_anchored ? kCostOfAnchoring : 1);
    return news;
  }

  Standing standing() const override {
    Standing standing{state().iteration, {}, solver_.bound(), solver_.bound(), solver_.rounding()};
    for (const auto& [field, tracked, is_fresh] : solver_.plans())
      standing.candidates.push_back(
          {read(field), field, {}, solver_.executor().far_judge({field}), tracked, is_fresh});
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

  std::optional<ShadowPrices> prices() const override {
    if (!solver_.bound()) return std::nullopt;
    return ShadowPrices{std::min(state().bound, state().estimated_bound), solver_.row_prices(), {}, true};
  }

  std::vector<TriggerPrice> trigger_prices() const override {
    return correq::trigger_prices(*game_, state(),
                                  read(bound_pass(state(), state().estimate_is_averaged).multipliers));
  }

  void archive(Archive& archive) override { solver_.archive_rows(archive); }

  // After one more iteration.
  double seconds_to_judge() const override {
    const int passes =
        ((state().has_average() ? 2 : 1) * (game_->objective.empty() ? 1 : 2)) + (state().has_kept() ? 1 : 0);
    return quickest_step_.value_or(0) * (2 + kIterationsToJudge * passes);
  }

  std::string manner() const override {
    return fmt::format("{} rule, {}", state().rule->name, state().doubles ? "f64" : "f32");
  }

  std::optional<double> bytes_of_a_step() const override {
    return numbers_of_an_iteration(*game_, *state().rule, state().keeps_average) * (state().doubles ? 8 : 4);
  }

  void describe_fields(CheckpointHeader& header) const override {
    header.state = state();
    header.fields = stored_fields(*game_, state());
  }

  ShardReader read(Field field) const override { return solver_.executor().reader(field); }

 private:
  const SolverState& state() const { return solver_.state(); }

  News tell(RegretSolver::Event event) const {
    using enum RegretSolver::Event;
    switch (event) {
      case kNothing:
        return {};
      case kMovedToDoubles:
        return {.notice = "progress in f32 has ended; moving to f64"};
      case kChangedRule:
        return {.notice = fmt::format("progress has slowed; moving to {}", state().rule->name)};
      case kStoppedClipping:
        return {.notice = "the lowest payoffs matter after all; starting again with them as they are"};
      case kStalledByRounding:
      case kStalled:
        break;
    }
    return stall(event == kStalledByRounding);
  }

  News stall(bool by_rounding) const {
    const std::string in_doubles =
        std::string(job_.options.out.empty() ? "solve" : "resume") + " with precision f64";
    if (!state().doubles && job_.options.precision == Precision::kF32)
      return {.stall = "f32 cannot reach the tolerance", .advice = in_doubles};
    if (!state().doubles) {
      SolverState finer = state();
      finer.doubles = true;
      return {.stall = "f32 cannot reach the tolerance, and there is no room to move to f64",
              .advice = in_doubles + ", which takes " + format_bytes(regret_bytes(job_, finer))};
    }
    News news{.stall =
                  by_rounding ? "the error is down to the rounding of f64" : "the error has stopped falling"};
    if (!by_rounding && !state().keeps_average) news.advice = "solve with average yes";
    // At the level of rounding, only an exact solve does better, and only where rounding is what is wrong.
    const bool lp_may_help = !by_rounding || job_.referee.scales().is_badly_scaled();
    if (lp_may_help && program_size(*game_) <= kAdvisableProgram) news.advice = "solve with method lp";
    return news;
  }

  const Job& job_;
  // In this order, so that each outlives those that use it.
  std::shared_ptr<Workers> workers_;
  std::shared_ptr<const CompiledGame> game_;
  std::shared_ptr<SpreadGame> spread_;
  RegretSolver solver_;
  std::optional<std::int64_t> anchoring_ = anchoring_of(job_);
  Work work_ = work_of_an_iteration(*game_);
  std::optional<double> quickest_step_;
  std::set<std::string> left_out_;
};

}  // namespace

MethodEntry regret_method() {
  return {.name = "regret",
          .title = "regret minimisation",
          .family = Method::kRegret,
          .bid = bid_regret,
          .start = [](const Job& job, const CheckpointHeader* stored) -> std::unique_ptr<Solver> {
            job.problem.need_tape(job.supervisor);
            return std::make_unique<RegretMethod>(job, stored);
          },
          .bytes = peak_regret_bytes,
          .owns_fields = true,
          .starts_warm = true,
          .takes_allowances = true,
          .takes_rows = true};
}

}  // namespace correq
