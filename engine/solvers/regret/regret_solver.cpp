#include "solvers/regret/regret_solver.h"

#include <algorithm>
#include <bit>
#include <cassert>
#include <limits>

#include "solvers/regret/anchored_iteration.h"

namespace correq {
namespace {

const Goal kPlainGoal;

std::unique_ptr<Executor> make_executor(const CompiledGame& game, const SolverState& state,
                                        const Scaling& scaling, const RegretSolver::Settings& settings,
                                        Workers& workers) {
  const ExecutorSettings wanted{state.doubles, fields_of(game, state), settings.vector_bytes, {},
                                scaling,       settings.poll};
  return settings.host != nullptr ? settings.host->make_executor(wanted)
                                  : Executor::make(game, wanted, workers);
}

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

SolverState RegretSolver::first_state(const CompiledGame& game, const Rule* rule, bool doubles,
                                      bool keeps_average) {
  if (rule == nullptr)
    rule = find_rule((game.objective.empty() ? forgetting_rule() : predictive_rule()).name);
  const Scales scales = game.scales();
  SolverState state{rule, doubles, keeps_average || rule->matches_multipliers(),
                    Scaling::clipped(game, scales) ? Units::kClipped : Units::kCentered};
  state.current = state.average = state.kept = untracked(game.players());
  state.bound = state.estimated_bound = scales.objective().interval().high;
  return state;
}

SolverState RegretSolver::warm_state(const CompiledGame& game, const SolverState& other) {
  SolverState state = first_state(game, other.rule, other.doubles, other.keeps_average);
  // Its rule has begun already.
  state.rule_since = -1;
  state.balance = other.balance;
  return state;
}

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

RegretSolver::RegretSolver(const CompiledGame& game, const SolverState& state, Workers& workers,
                           Settings settings)
    : game_(game),
      workers_(workers),
      settings_(std::move(settings)),
      scales_(game.scales()),
      state_(state),
      scaling_(scaling_in(state.units, game, scales_)),
      executor_(make_executor(game, state, scaling_, settings_, workers)),
      goal_(settings_.goal != nullptr ? *settings_.goal : kPlainGoal),
      rows_(game, goal_, scaling_) {}

RegretSolver::Event RegretSolver::step() {
  assert(std::max({state_.rule_since, state_.average_since, state_.last_check}) <= state_.iteration);
  assert(!state_.rule->matches_multipliers() || (state_.keeps_average && game_.objective.empty()));
  ++state_.iteration;
  if (state_.rule->is_anchored) {
    step_anchored();
  } else {
    const bool checks = state_.iteration - state_.last_check >= iterations_between_checks();
    learn(checks);
    if (checks) check();
  }
  if (has_just_checked() && goal_.may_be_infeasible()) try_to_refute();
  const double error =
      std::min(solution_error(state_.current, bound()), solution_error(state_.average, bound()));
  // The anchored rule's long steps magnify rounding.
  const double noise = (state_.rule->is_anchored && !state_.doubles ? 256 : 32) * rounding();
  return react(
      state_.watch.observe(state_.rule->patience, state_.iteration - state_.rule_since, error, noise));
}

// A check costs about half an iteration for each thing that it looks at.
std::int64_t RegretSolver::iterations_between_checks() const {
  const std::int64_t age = state_.iteration - state_.rule_since;
  return state_.rule->is_anchored ? AnchoredIteration::epoch_length(age)
                                  : std::clamp<std::int64_t>(age / 20, 5, 50);
}

Totals RegretSolver::run(Pass pass) const {
  pass.poll = &settings_.poll;
  pass.steering.allowances = rows_.allowances();
  return executor_->run(pass);
}

void RegretSolver::learn(bool checks) {
  const Rule& rule = *state_.rule;
  Pass gradient = gradient_pass(rule, state_.iteration - state_.rule_since);
  Pass gains = gains_pass(rule);
  gains.prices_gains = !game_.objective.empty();
  gains.finds_whole_gains = checks;
  if (state_.keeps_average) {
    const Averaging averaging = rule.averaging(state_.iteration - state_.average_since);
    state_.average_weight = averaging.keep * state_.average_weight + averaging.add;
    gains.averaging = averaging;
    if (!game_.objective.empty()) gradient.averaging = averaging;
  }
  if (!rule.multipliers) {
    const double mean_gain = state_.multiplier_sum > 0 ? state_.weighted_gain / state_.multiplier_sum : 0;
    state_.multiplier_sum = run({.kind = Pass::Kind::kSimplex, .mean_gain = mean_gain}).trigger_sum;
    gradient.multiplier_scale = state_.multiplier_sum > 0 ? 1 / state_.multiplier_sum : 0;
  }
  std::vector<double> factors;
  gradient.steering = rows_.steering(rows_.multipliers(), factors);
  if (gradient.averaging) rows_.include_in_average(*gradient.averaging);
  run(gradient);
  const Totals totals = run(gains);
  state_.weighted_gain = totals.trigger_sum;
  const RowPrices::Reading reading = read(totals, gains.shares);
  if (rule.multipliers) rows_.learn(*rule.multipliers, reading);
  state_.current = track(totals, reading, false);
}

RowPrices::Reading RegretSolver::read(const Totals& totals, Field shares) const {
  RowPrices::Reading reading{totals.payoffs};
  for (int measure = 0; measure < std::ssize(game_.measures); ++measure)
    reading.measures.push_back(run({.shares = shares, .measure = measure}).value);
  return reading;
}

TrackedPlan RegretSolver::track(const Totals& totals, const RowPrices::Reading& reading,
                                bool averaged) const {
  const double width = scaling_.objective.kept.width();
  TrackedPlan plan{to_evaluation(totals, scaling_),
                   totals.trigger_sum * width / (averaged ? state_.average_weight : 1)};
  if (!rows_.empty()) plan.excess += width * rows_.evaluate(reading, row_multipliers(averaged), plan);
  return plan;
}

std::vector<double> RegretSolver::row_multipliers(bool averaged) const {
  std::vector<double> multipliers =
      averaged ? rows_.averages(1 / state_.average_weight) : rows_.multipliers();
  limit_multipliers(rows_.rows(), scaling_.objective.scale, multipliers);
  return multipliers;
}

void RegretSolver::check() {
  state_.last_check = state_.iteration;
  if (state_.keeps_average) {
    const Totals totals = run({.shares = Field::kAverage,
                               .multipliers = Field::kMultiplierAverage,
                               .prices_gains = !game_.objective.empty(),
                               .finds_whole_gains = true});
    state_.average = track(totals, read(totals, Field::kAverage), true);
  }
  if (game_.objective.empty()) return;

  const auto estimate = [&](bool averaged) {
    return scaling_.objective.to_game(respond(Care::kEstimate, averaged, row_multipliers(averaged), true));
  };
  const double current = estimate(false);
  state_.estimated_bound = state_.keeps_average ? std::min(current, estimate(true)) : current;
  state_.estimate_is_averaged = state_.estimated_bound < current;
  certify_if_worthwhile();
}

// Only the end of an epoch has a plan and prices. They become the anchors, which stand until the next.
void RegretSolver::step_anchored() {
  const AnchoredIteration anchored(*executor_, settings_.poll, &rows_);
  if (state_.iteration == state_.rule_since + 1) anchored.start();
  const std::int64_t count = state_.iteration - std::max(state_.last_check, state_.rule_since);
  if (count < iterations_between_checks()) return anchored.step(count, state_.balance);

  const AnchoredIteration::Landing landing = anchored.land(count, state_.balance);
  TrackedPlan landed = track(landing.plan, {landing.plan.payoffs, rows_.measured}, false);
  if (game_.objective.empty()) landed.excess = 0;
  const auto error = [&](const TrackedPlan& plan) { return solution_error(plan, bound()); };
  const bool keeps_anchor = error(state_.current) < std::min(error(landed), error(state_.kept));
  state_.balance = anchored.restart(landing, state_.balance, keeps_anchor);
  if (keeps_anchor) state_.kept = state_.current;
  state_.current = landed;
  state_.last_check = state_.iteration;
  if (game_.objective.empty()) return;
  double added = rows_.constant(rows_.multipliers());
  workers_.execute([&] {
    added += worth_of_allowances(game_, {executor_->reader(Field::kReplyAnchors),
                                         executor_->reader(Field::kTriggerAnchors),
                                         1,
                                         {rows_.allowances()}});
  });
  state_.estimated_bound = scaling_.objective.to_game(landing.prices.bound + added);
  certify_if_worthwhile();
}

// Certifying costs many iterations, so it waits until it takes a good part off the error.
void RegretSolver::certify_if_worthwhile() {
  if (state_.bound - state_.estimated_bound > 0.3 * solution_error(leading_plan().tracked, bound())) {
    state_.bound = std::min(state_.bound, certify(state_.estimate_is_averaged));
  }
}

// Where nothing meets the goal, the prices grow until they outweigh the objective. A try costs half an
// iteration, so there are at most four to each doubling.
void RegretSolver::try_to_refute() {
  constexpr std::uint64_t kLeastSpacing = 32;
  const auto iteration = static_cast<std::uint64_t>(state_.iteration);
  if (iteration % std::max<std::uint64_t>(std::bit_floor(iteration) / 4, kLeastSpacing) >=
      static_cast<std::uint64_t>(iterations_between_checks()))
    return;
  const bool has_averages = state_.has_average() && !game_.objective.empty();
  for (const bool averaged : {false, true}) {
    if (refutation_ || (averaged && !has_averages)) return;
    std::vector<double> multipliers = row_multipliers(averaged);
    if (goal_.is_maxmin) multipliers.back() = 0;
    if (!(respond(Care::kEstimate, averaged, multipliers, false) < 0)) continue;
    refutation_ = refute(rows_.rows(), multipliers, [&](std::span<const double> some) {
      return respond(Care::kCertify, averaged, some, false);
    });
  }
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
  std::unique_ptr<Executor> executor = make_executor(game_, next, scaling_, settings_, workers_);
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
  std::unique_ptr<Executor> executor = make_executor(game_, finer, scaling_, settings_, workers_);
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

std::vector<RegretSolver::OwnPlan> RegretSolver::plans() const {
  const bool is_fresh = state_.rule->is_anchored ? has_just_checked() : state_.iteration > 0;
  std::vector<OwnPlan> plans{{played_field(*state_.rule), state_.current, is_fresh}};
  if (state_.has_average() && state_.iteration > 0)
    plans.push_back({Field::kAverage, state_.average, has_just_checked()});
  if (state_.has_kept()) plans.push_back({Field::kKept, state_.kept, false});
  return plans;
}

RegretSolver::OwnPlan RegretSolver::leading_plan() const {
  return std::ranges::min(plans(), {},
                          [&](const OwnPlan& plan) { return solution_error(plan.tracked, bound()); });
}

std::optional<double> RegretSolver::bound() const {
  return game_.objective.empty() ? std::nullopt : std::optional(state_.bound);
}

double RegretSolver::respond(Care care, bool averaged, std::span<const double> multipliers,
                             bool counts_objective) const {
  Pass pass = bound_pass(state_, averaged);
  Scaling scaling = scaling_;
  RowPrices rows = rows_;
  if (care == Care::kCertify)
    rows.rescale(scaling = scaling_.around(scales_.baselines(leading_plan().tracked)));
  if (!counts_objective) scaling.objective = {};
  std::vector<double> factors;
  pass.steering = rows.steering(multipliers, factors);
  pass.steering.counts_objective = counts_objective;
  Prices prices{executor_->reader(pass.replies), executor_->reader(pass.multipliers), pass.multiplier_scale,
                pass.steering, rows.constant(multipliers)};
  if (goal_.has_allowances())
    workers_.execute([&] { prices.constant += worth_of_allowances(game_, prices); });
  if (care == Care::kEstimate) return run(pass).value + prices.constant;
  double result = 0;
  workers_.execute([&] {
    result = certify_bound(game_, prices, scaling, settings_.poll,
                           executor_->far_judge({pass.replies, pass.multipliers}));
  });
  return result;
}

double RegretSolver::certify(bool averaged) const {
  averaged = averaged && !state_.rule->is_anchored;
  return respond(Care::kCertify, averaged, row_multipliers(averaged), true);
}

std::vector<double> RegretSolver::row_prices() const {
  std::vector<double> prices = row_multipliers(state_.estimate_is_averaged && !state_.rule->is_anchored);
  for (std::size_t row = 0; row < prices.size(); ++row)
    prices[row] *= scaling_.objective.scale / rows_.rows()[row].unit;
  return prices;
}

void RegretSolver::archive_rows(Archive& archive) {
  if (!rows_.empty())
    archive.keep(rows_, state_.current.shortfalls, state_.average.shortfalls, state_.kept.shortfalls);
}

double RegretSolver::rounding() const {
  double range = scaling_.objective.kept.width();
  for (int player = 0; player < game_.players(); ++player)
    range = std::max(range, scaling_.players[player].kept.width());
  return range *
         (state_.doubles ? std::numeric_limits<double>::epsilon() : std::numeric_limits<float>::epsilon());
}

}  // namespace correq
