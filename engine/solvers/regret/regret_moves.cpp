// How the solver moves to another rule, precision or units, and what memory that takes.
#include <algorithm>
#include <bit>

#include "solvers/regret/regret_solver.h"

namespace correq {
namespace {

template <class Visit>
void for_each_field(const FieldSet& fields, const Visit& visit) {
  for (std::size_t index = 0; index < kFieldCount; ++index) {
    if (fields[index]) visit(static_cast<Field>(index));
  }
}

// Below this, doubles cost little more time, and spare the iterations that floats take to fail.
bool should_anchor_in_doubles(const CompiledGame& game, const SolverState& state) {
  constexpr std::uint64_t kSmallState = std::uint64_t{128} << 20U;
  return Executor::bytes_of_fields(game, {true, fields_of(game, state)}) <= kSmallState;
}

}  // namespace

std::uint64_t RegretSolver::bytes_needed(const CompiledGame& game, const SolverState& state, int threads,
                                         ExecutorHost* host) {
  const ExecutorSettings settings{state.doubles, fields_of(game, state)};
  return host != nullptr ? host->bytes_needed(settings) : Executor::bytes_needed(game, settings, threads);
}

std::uint64_t RegretSolver::peak_bytes(const CompiledGame& game, SolverState state, int threads,
                                       bool may_use_doubles, bool anchors) {
  const auto bytes = [&] { return bytes_needed(game, state, threads); };
  std::uint64_t peak = bytes();
  // Any plan will do for the one that a change of rule keeps.
  state.kept = {};
  if (anchors) {
    // Of the earlier executor, the payoffs and one plan last until the next is made.
    const std::uint64_t earlier =
        Executor::bytes_needed(game, {state.doubles, FieldSet().set(index_of(Field::kKept))}, threads);
    state.rule = find_rule(anchored_rule().name);
    state.doubles = state.doubles || (may_use_doubles && should_anchor_in_doubles(game, state));
    peak = std::max(peak, earlier + bytes());
  }
  for (const bool doubles = state.doubles; state.rule != nullptr;
       state.rule = state.rule->fallback != nullptr ? find_rule(state.rule->fallback) : nullptr) {
    state.doubles = doubles;
    const std::uint64_t own = bytes();
    state.doubles = true;
    // Moving to doubles takes both at once.
    peak = std::max(peak, may_use_doubles && !doubles ? own + bytes() : own);
  }
  return peak;
}

std::uint64_t RegretSolver::bytes_for(const SolverState& state) const {
  return bytes_needed(game_, state, workers_.threads(), settings_.host);
}

RegretSolver::Event RegretSolver::react(ProgressWatch::Trend trend) {
  using enum ProgressWatch::Trend;
  if (state_.units == Units::kClipped && is_misled_by_clipping() && move_to(*state_.rule, Units::kCentered))
    return Event::kStoppedClipping;
  // In floats, rounding is the likelier cause of any trouble, and can hold the anchored rule up for good.
  constexpr std::int64_t kLongestInFloats = 2048;
  const bool is_slow = trend != kFalling || state_.iteration - state_.rule_since == kLongestInFloats;
  if (state_.rule->is_anchored && is_slow && move_to_doubles()) return Event::kMovedToDoubles;
  if (trend == kFalling) return Event::kNothing;
  if (trend == kStuck && fall_back()) return Event::kChangedRule;
  if (move_to_doubles()) return Event::kMovedToDoubles;
  return trend == kStuck ? Event::kStalled : Event::kStalledByRounding;
}

// Its passes need larger frames, and so another executor.
void RegretSolver::move_to_anchored() {
  const OwnPlan leader = leading_plan();
  SolverState next = state_after(*find_rule(anchored_rule().name), state_.units, true);
  if (!next.doubles && settings_.may_use_doubles && should_anchor_in_doubles(game_, next)) {
    next.doubles = true;
    next.doubles = settings_.has_room_for(bytes_for(next), "the anchored rule in f64");
  }
  if (!settings_.has_room_for(bytes_for(next), "the anchored rule")) return;
  for_each_field(fields_of(game_, state_).reset(index_of(leader.field)),
                 [&](Field field) { executor_->drop(field); });
  std::unique_ptr<Executor> executor = make_executor(next);
  executor_->copy(leader.field, *executor, Field::kKept);
  executor_ = std::move(executor);
  rows_.clear();
  state_ = next;
}

SolverState RegretSolver::state_after(const Rule& rule, Units units, bool afresh) const {
  SolverState next = state_;
  next.rule = &rule;
  next.units = units;
  next.rule_since = state_.iteration;
  next.watch = {};
  if (!afresh) return next;
  next.kept = leading_plan().tracked;
  next.average_since = state_.iteration;
  next.current = next.average = untracked(game_.players());
  next.estimated_bound = next.bound;
  next.balance = 1;
  return next;
}

bool RegretSolver::fall_back() {
  for (const Rule* rule = state_.rule; rule->fallback != nullptr;) {
    rule = find_rule(rule->fallback);
    if (rule == nullptr) throw std::logic_error("a rule falls back on one that does not exist");
    const bool suits =
        !rule->matches_multipliers() || (state_.keeps_average && game_.objective.empty() && rows_.empty());
    if (suits && move_to(*rule, state_.units)) return true;
  }
  return false;
}

// True if the clipped game is as good as solved, by a plan that leans on the clipping or with a bound that
// fails without it. A little mass that is only left over from learning costs about as much as the error.
bool RegretSolver::is_misled_by_clipping() const {
  constexpr double kFarMore = 100;
  const std::int64_t age = state_.iteration - state_.rule_since;
  if (age < 64 || !std::has_single_bit(static_cast<std::uint64_t>(age))) return false;
  const OwnPlan leader = leading_plan();
  const std::optional<double> estimate = bound() ? std::optional(state_.estimated_bound) : std::nullopt;
  const double error = kFarMore * std::max(solution_error(leader.tracked, estimate), 32 * rounding());
  if (estimate && state_.bound - *estimate > error) return true;

  Judgement judged;
  workers_.execute([&] {
    judged = judge_plan(game_, executor_->reader(leader.field), scales_.baselines(leader.tracked),
                        settings_.poll, false, executor_->far_judge({leader.field}));
  });
  for (int player = 0; player < game_.players(); ++player) {
    const Scaling::Affine& units = scaling_.players[player];
    const double deepest_cut = units.kept.low - scales_.player(player).interval().low;
    const double lost = leader.tracked.payoffs[player] - judged.payoffs[player];
    if (deepest_cut > 0 && lost / deepest_cut * units.scale > error) return true;
  }
  return false;
}

bool RegretSolver::move_to_doubles() {
  SolverState finer = state_;
  finer.doubles = true;
  if (state_.doubles || !settings_.may_use_doubles) return false;
  if (!settings_.has_room_for(bytes_for(finer), "moving to f64")) return false;
  std::unique_ptr<Executor> executor = make_executor(finer);
  for_each_field(fields_of(game_, finer), [&](Field field) { executor_->copy(field, *executor, field); });
  executor_ = std::move(executor);
  state_ = finer;
  state_.watch = {};
  return true;
}

bool RegretSolver::move_to(const Rule& rule, Units units) {
  if (rule.is_anchored && !state_.rule->is_anchored)
    throw std::logic_error("a rule falls back on the anchored one");
  // Regrets and multipliers of another kind, or in other units, are of no use.
  const bool afresh = units != state_.units || rule.is_anchored != state_.rule->is_anchored ||
                      rule.matches_multipliers() != state_.rule->matches_multipliers();
  const OwnPlan leader = leading_plan();
  const SolverState next = state_after(rule, units, afresh);
  const std::uint64_t held = bytes_for(state_);
  const std::uint64_t needed = bytes_for(next);
  if (needed > held && !settings_.has_room_for(needed - held, std::string("the rule ") + rule.name))
    return false;

  const FieldSet old_fields = fields_of(game_, state_);
  const FieldSet new_fields = fields_of(game_, next);
  FieldSet present = old_fields;
  if (afresh && leader.field != Field::kKept) {
    // Without a copy, since the leader's own field starts again.
    executor_->hand_over(leader.field, Field::kKept);
    present.reset(index_of(leader.field)).set(index_of(Field::kKept));
  }
  for_each_field(present & ~new_fields, [&](Field field) { executor_->drop(field); });
  if (!rule.is_anchored) executor_->drop(Field::kChances);
  const FieldSet cleared =
      afresh ? FieldSet(new_fields).reset(index_of(Field::kKept)) : new_fields & ~present;
  for_each_field(cleared, [&](Field field) { executor_->clear(field); });
  if (cleared[index_of(Field::kPredictions)])
    executor_->copy(Field::kRegrets, *executor_, Field::kPredictions);
  if (units != state_.units) {
    executor_->rescale(scaling_ = scaling_in(units, game_, scales_));
    rows_.rescale(scaling_);
  }
  if (afresh) rows_.clear();
  state_ = next;
  return true;
}

}  // namespace correq
