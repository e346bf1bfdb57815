#include "run/methods/regret_choices.h"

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

double widest_range(const Job& job) {
  double widest = 0;
  for (int player = 0; player < job.problem.players(); ++player)
    widest = std::max(widest, job.referee.scales().player(player).interval().width());
  return widest;
}

// Throws LimitError.
void admit(const Job& job, std::string_view task, double bytes) {
  job.problem.spread ? job.problem.spread->admit(task, bytes) : job.supervisor.memory().admit(task, bytes);
}

bool is_finer_than(const Job& job, double share) {
  const std::optional<PlayerValues>& asked = job.referee.accuracy().triggers;
  return asked && std::ranges::max(*asked) < share * widest_range(job);
}

// Where `auto` leaves a choice: doubles if the accuracy calls for them, and the average, as far as they fit.
SolverState choose_first_state(const Job& job) {
  const Options& options = job.options;
  const Rule* const rule =
      find_rule(options.preset == Preset::kCfrPlus ? cfr_plus_rule().name : options.rule);
  const SolverState first = RegretSolver::first_state(*job.problem.compiled(), rule, false, false);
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

}  // namespace

double scratch_bytes(const Job& job) {
  const Problem& problem = job.problem;
  return static_cast<double>(problem.spread
                                 ? problem.spread->judging_bytes()
                                 : judging_bytes(*problem.compiled(), job.supervisor.workers().threads()));
}

double regret_bytes(const Job& job, const SolverState& state) {
  return scratch_bytes(job) +
         static_cast<double>(RegretSolver::bytes_needed(
             *job.problem.compiled(), state, job.supervisor.workers().threads(), job.problem.spread.get()));
}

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

SolverState starting_state(const Job& job, const SolverState* stored) {
  SolverState state = stored != nullptr ? *stored : choose_first_state(job);
  if (const bool doubles = job.options.precision == Precision::kF64;
      job.options.precision != Precision::kAuto && doubles != state.doubles) {
    state.doubles = doubles;
    state.watch = {};
  }
  if (stored == nullptr) state.bound = std::min(state.bound, job.best.bound().value_or(HUGE_VAL));
  admit(job, "solving", regret_bytes(job, state));
  return state;
}

std::optional<std::int64_t> anchoring_of(const Job& job) {
  const Options& options = job.options;
  const Scales& scales = job.referee.scales();
  if (!job.referee.has_objective() || options.preset != Preset::kAuto || find_rule(options.rule) != nullptr ||
      scales.is_badly_scaled())
    return std::nullopt;
  // Each sum shortens the steps of its operands, and a large shard with private cards has them dozens deep.
  const CompiledGame& game = *job.problem.compiled();
  if (game.compiler == Compiler::kBranching && game.classes.size() == 1 &&
      game.classes[0].routine.is_divisible)
    return std::nullopt;
  const Accuracy& accuracy = job.referee.accuracy();
  const bool is_fine =
      accuracy.gap ? *accuracy.gap < kFineShare * widest_range(job) : accuracy.share < kFineShare;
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

}  // namespace correq
