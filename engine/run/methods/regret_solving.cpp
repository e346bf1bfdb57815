#include "run/methods/regret_solving.h"

#include <fmt/format.h>

#include "base/numbers.h"
#include "base/system/stopwatch.h"

namespace correq {
namespace {

// A cautious guess at what judging one plan costs.
constexpr double kIterationsToJudge = 6;

// Beyond this `program_size`, the linear program would take hours.
constexpr std::uint64_t kAdvisableProgram = 3'000'000;

// Fitted on one thread. Copies of a shard share the lanes of a vector, and a lone one has them to itself.
Work work_of_an_iteration(const CompiledGame& game) {
  constexpr double kLanes = 8;
  Work work = 10'000;
  for (const ShardClass& shard_class : game.classes) {
    const Routine& routine = shard_class.routine;
    // Of a large lone shard, the splits share the lanes.
    if (routine.is_divisible && game.compiler == Compiler::kBranching) {
      work += 1.5 * static_cast<double>(routine.products.size() + routine.inputs.size()) +
              4.0 * routine.entries + 18.0 * routine.replies;
      continue;
    }
    work +=
        (1.5 * static_cast<double>(routine.products.size()) + 18.0 * (routine.entries + routine.replies)) *
        std::ceil(shard_class.instances / kLanes);
  }
  return work;
}

}  // namespace

RegretSolving::RegretSolving(const Job& job, const SolverState* stored)
    : job_(job),
      workers_(job.supervisor.shared_workers()),
      game_(job.problem.compiled()),
      spread_(job.problem.spread),
      anchoring_(anchoring_of(job)),
      work_(work_of_an_iteration(*game_)) {
  begin(stored);
}

void RegretSolving::begin(const SolverState* stored) {
  solver_.reset();
  const auto has_room_for = [this, scratch = scratch_bytes(job_)](std::uint64_t bytes,
                                                                  const std::string& task) {
    const std::string notice = lack_of_room(job_, task, static_cast<double>(bytes) + scratch);
    if (!notice.empty() && left_out_.insert(task).second) job_.supervisor.notice(notice);
    return notice.empty();
  };
  solver_ = std::make_unique<RegretSolver>(
      *game_, starting_state(job_, stored), *workers_,
      RegretSolver::Settings{.may_use_doubles = job_.options.precision == Precision::kAuto,
                             .has_room_for = has_room_for,
                             .poll = job_.supervisor.patient_poll(),
                             .host = spread_.get(),
                             .goal = &job_.problem.goal});
}

News RegretSolving::step(const StepHooks& /*hooks*/) {
  constexpr double kCostOfAnchoring = 2;
  if (state().iteration == anchoring_ && state().rule_since <= 0 && !state().rule->is_anchored) {
    solver_->move_to_anchored();
    quickest_step_.reset();
  }
  const Stopwatch watch;
  const RegretSolver::Event event = solver_->step();
  quickest_step_ = std::min(quickest_step_.value_or(HUGE_VAL), watch.seconds());
  if (solver_->refutation()) job_.best.refute(*solver_->refutation());
  News news = tell(event);
  news.work = work_ * (state().rule->is_anchored ? kCostOfAnchoring : 1);
  return news;
}

Standing RegretSolving::standing() const {
  Standing standing{state().iteration, {}, solver_->bound(), solver_->bound(), solver_->rounding()};
  for (const auto& [field, tracked, is_fresh] : solver_->plans())
    standing.candidates.push_back(
        {read(field), field, {}, solver_->executor().far_judge({field}), tracked, is_fresh});
  if (!solver_->has_just_checked()) return standing;
  standing.checked_every = solver_->iterations_between_checks();
  if (standing.bound) standing.hoped_bound = std::min(*standing.bound, state().estimated_bound);
  return standing;
}

double RegretSolving::certify(bool thorough) const {
  if (!thorough) return std::min(state().bound, solver_->certify(state().estimate_is_averaged));
  const double least = std::min(state().bound, solver_->certify(false));
  return state().has_average() && state().iteration > 0 ? std::min(least, solver_->certify(true)) : least;
}

std::optional<ShadowPrices> RegretSolving::prices() const {
  if (!solver_->bound()) return std::nullopt;
  return ShadowPrices{std::min(state().bound, state().estimated_bound), solver_->row_prices(), {}, true};
}

std::vector<TriggerPrice> RegretSolving::trigger_prices() const {
  return correq::trigger_prices(*game_, state(),
                                read(bound_pass(state(), state().estimate_is_averaged).multipliers));
}

// After one more iteration.
double RegretSolving::seconds_to_judge() const {
  const int passes =
      ((state().has_average() ? 2 : 1) * (game_->objective.empty() ? 1 : 2)) + (state().has_kept() ? 1 : 0);
  return quickest_step_.value_or(0) * (2 + kIterationsToJudge * passes);
}

std::string RegretSolving::manner() const {
  return fmt::format("{} rule, {}", state().rule->name, state().doubles ? "f64" : "f32");
}

std::optional<double> RegretSolving::bytes_of_a_step() const {
  return numbers_of_an_iteration(*game_, *state().rule, state().keeps_average) * (state().doubles ? 8 : 4);
}

News RegretSolving::tell(RegretSolver::Event event) const {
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

News RegretSolving::stall(bool by_rounding) const {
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

}  // namespace correq
