#include "solvers/regret/regret_solver.h"

#include <algorithm>
#include <cassert>
#include <limits>

#include "solvers/regret/anchored_iteration.h"

namespace correq {
namespace {

const Goal kPlainGoal;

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

RegretSolver::RegretSolver(const CompiledGame& game, const SolverState& state, Workers& workers,
                           Settings settings)
    : game_(game),
      workers_(workers),
      settings_(std::move(settings)),
      scales_(game.scales()),
      state_(state),
      scaling_(scaling_in(state.units, game, scales_)),
      executor_(make_executor(state)),
      goal_(settings_.goal != nullptr ? *settings_.goal : kPlainGoal),
      rows_(game, goal_, scaling_) {}

std::unique_ptr<Executor> RegretSolver::make_executor(const SolverState& state) const {
  const ExecutorSettings wanted{state.doubles, fields_of(game_, state), settings_.vector_bytes, {},
                                scaling_,      settings_.poll};
  return settings_.host != nullptr ? settings_.host->make_executor(wanted)
                                   : Executor::make(game_, wanted, workers_);
}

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
