#include "solvers/program/lp_solver.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace correq {
namespace {

using Start = SimplexSettings::Start;
using Algorithm = SimplexSettings::Algorithm;

struct Attempt {
  SimplexSettings settings;
  /// The iterations that it may take for each row, so that no attempt goes round in circles for ever.
  std::int64_t patience = 2;
};

constexpr std::int64_t kIterationsPerFactorization = 10;

constexpr Attempt kPolish{{Start::kLastBasis, Algorithm::kPrimal, 1e-10, false}, 1};

// These many need a basis from an earlier objective.
constexpr std::size_t kWarmAttempts = 2;

// The dual method is usually the quickest by far, but it stalls on very degenerate programs, where the crash
// does well.
constexpr auto kAttempts = std::to_array<Attempt>({
    {{Start::kLastBasis, Algorithm::kPrimal, 1e-9, true}, 1},
    kPolish,
    {{Start::kAfresh, Algorithm::kDual, 1e-9, true}, 1},
    {{Start::kAfresh, Algorithm::kCrashAndPrimal, 1e-9, true}, 10},
    kPolish,
    {{Start::kLastBasis, Algorithm::kDual, 1e-12, false}},
    {{Start::kAfresh, Algorithm::kPrimal, 1e-11, true}},
    {{Start::kLastBasis, Algorithm::kPrimal, 1e-13, false}},
    {{Start::kAfresh, Algorithm::kDual, 1e-11, false}},
    {{Start::kAfresh, Algorithm::kPrimal, 1e-11, false}},
});

// In ranges of the objective for each range of a row. It grows with the attempts, in case a price is higher.
constexpr double kFirstSlackPenalty = 1e4;
constexpr double kLastSlackPenalty = 1e10;

// Of the narrowest range of payoffs: far above the simplex method's tolerances, and usually below any change
// of the basis.
constexpr double kNudge = 1e-6;

EntryForm standardized(EntryForm form, const Clipping& clipping, ByUnit& centres,
                       std::vector<ValueUnit>& units) {
  centres.players = PlayerValues::filled(form.player_count());
  for (int player = 0; player < form.player_count(); ++player) {
    const auto [centre, width] = standardize(form.payoffs[player], form, clipping.of_player(player));
    units.push_back({centres.players[player] = centre, width > 0 ? width : 1});
  }
  return form;
}

// No standard value's size exceeds 1, so numbers far beyond that would only trouble the simplex method.
ProgramGoal standard_goal(const Goal& goal, std::span<const ValueUnit> units) {
  constexpr double kBeyondAll = 4;
  ProgramGoal standard(goal, units);
  for (ScaledRow& row : standard.rows) {
    const double beyond = kBeyondAll * row.reach;
    if (!row.is_soft || row.least < 0) row.least = std::clamp(row.least, -beyond, beyond);
  }
  for (std::optional<Allowance>& allowance : standard.allowances) {
    if (allowance)
      allowance = {std::clamp(allowance->leaving, -kBeyondAll, kBeyondAll),
                   std::min(allowance->staying, kBeyondAll)};
  }
  return standard;
}

}  // namespace

LpSolver::LpSolver(EntryForm form, const Tape& tape, Concept solution_concept, const Poll& poll,
                   const Clipping& clipping, const Goal& goal)
    : tape_(tape),
      clipping_(clipping),
      form_(standardized(std::move(form), clipping, centres_, units_)),
      program_(build_program(form_, tape, solution_concept, RowUnits::kTrigger, poll,
                             standard_goal(goal, units_))),
      priced_(form_, solution_concept, program_, clipping.is_active(), poll),
      simplex_(program_.constraints, poll) {
  for (const Index row : priced_.idle_rows()) simplex_.ignore_row(row);
  if (!goal.may_be_infeasible()) return;
  std::vector<Index> eased;
  for (const LinearProgram::Block& block : program_.blocks) {
    if (goal.epsilon < 0) eased.push_back(block.first_row);
  }
  for (Index row = 0; row < program_.goal.rows.size(); ++row) {
    if (!program_.goal.rows[row].is_soft) eased.push_back(program_.first_goal_row + row);
  }
  slack_ = simplex_.add_slack(eased, -kFirstSlackPenalty);
}

void LpSolver::aim_at(std::span<const double> objective, Interval kept) {
  clipping_.objective = kept;
  std::vector<double> standard(objective.begin(), objective.end());
  auto [centre, width] = standardize(standard, form_, kept);
  const bool is_soft = program_.goal.has_soft_rows();
  if (is_soft && width == 0) width = program_.goal.rows.back().unit;
  objective_scale_ = width;
  priced_.aim_at(form_, standard, centres_.objective = centre, width);
  const std::vector<double> costs = program_.to_columns(form_.entry_values(standard));
  for (Index column = 0; column < costs.size(); ++column) simplex_.set_cost(column, costs[column]);
  if (is_soft) simplex_.set_cost(to_index(costs.size() - 1), -program_.goal.rows.back().unit / width);
  bound_.reset();
  if (!objective.empty()) bound_ = bound_from(std::vector<double>(simplex_.row_count()));
  simplex_.forget_pause();
  progress_ = {has_basis_ ? 0 : kWarmAttempts};
}

bool LpSolver::attempt(const GoOnAt& go_on, Work allowance) {
  if (progress_.next_attempt >= kAttempts.size()) return false;
  const Attempt& next = kAttempts[progress_.next_attempt];
  std::int64_t patience =
      progress_.patience.value_or(next.patience * std::max<Index>(program_.constraints.rows, 2000));
  if (slack_) {
    double penalty = kFirstSlackPenalty;
    for (std::size_t earlier = kWarmAttempts; earlier < progress_.next_attempt; ++earlier) penalty *= 100;
    simplex_.set_cost(*slack_, -std::min(penalty, kLastSlackPenalty));
  }
  SimplexSettings settings = next.settings;
  // Clp's crash reads out of bounds on some programs with a costly column of one entry, as these may be.
  if (settings.algorithm == Algorithm::kCrashAndPrimal && (slack_ || program_.goal.has_soft_rows()))
    settings.algorithm = Algorithm::kPrimal;
  bool is_stopped = false;
  const bool has_ended = simplex_.maximize(settings, allowance, [&](SimplexStep step) {
    if (step == SimplexStep::kIteration) ++progress_.iterations;
    if (step != SimplexStep::kWaiting)
      patience -= step == SimplexStep::kIteration ? 1 : kIterationsPerFactorization;
    is_stopped = is_stopped || !go_on(progress_.iterations);
    return !is_stopped && (patience > 0 || step == SimplexStep::kWaiting);
  });
  progress_.patience = patience;
  if ((has_ended && !is_stopped) || patience <= 0) {
    simplex_.forget_pause();
    progress_ = {progress_.next_attempt + 1, {}, progress_.iterations};
    has_basis_ = has_basis_ || progress_.iterations > 0;
  }
  if (bound_) bound_ = std::min(*bound_, bound_from(simplex_.point().duals));
  return true;
}

LpSolver::Progress LpSolver::progress() const {
  Progress progress = progress_;
  progress.point = simplex_.point();
  return progress;
}

void LpSolver::go_on_from(Progress progress) {
  if (simplex_.set_point(std::exchange(progress.point, {}))) progress_ = std::move(progress);
}

std::vector<double> LpSolver::weights() const {
  const std::vector<double>& values = simplex_.point().values;
  std::vector<double> weights(tape_.entry_count());
  for (Index entry = 0; entry < tape_.entry_count(); ++entry) {
    if (program_.column_of[entry] != kNone) weights[entry] = std::max(values[program_.column_of[entry]], 0.0);
  }
  return weights;
}

double LpSolver::bound_from(std::span<const double> duals) const {
  const std::vector<long double> worths = priced_.worths(duals);
  // A maximum would drop NaN.
  if (!std::ranges::all_of(worths, [](long double worth) { return std::isfinite(worth); })) return HUGE_VAL;
  return priced_.to_objective(best_response(tape_, worths));
}

ShadowPrices LpSolver::prices_from(std::span<const double> duals) const {
  ShadowPrices prices{bound_from(duals), priced_.row_multipliers(duals)};
  for (std::size_t row = 0; row < prices.rows.size(); ++row)
    prices.rows[row] *= objective_scale_ / program_.goal.rows[row].unit;
  for (std::size_t index = 0; index < program_.blocks.size(); ++index) {
    const int player = priced_.incentives()[index].trigger.player;
    const double price = priced_.multiplier(index, duals) * objective_scale_ / units_[player].scale;
    if (price > 0) prices.triggers.push_back(priced(index, price));
  }
  return prices;
}

TriggerPrice LpSolver::priced(std::size_t block, double price) const {
  const Incentive& incentive = priced_.incentives()[block];
  const Index staying = staying_sequence(incentive);
  return {incentive.trigger.player, incentive.trigger.infoset, staying == kNone ? 0 : staying - 1, price};
}

ShadowPrices LpSolver::least_prices() const {
  ShadowPrices plain = prices();
  if (plain.triggers.empty()) return plain;
  Simplex nudged = simplex_;
  const double nudge = kNudge * std::ranges::min(units_, {}, &ValueUnit::scale).scale;
  for (std::size_t index = 0; index < program_.blocks.size(); ++index) {
    const auto [first_row, unit] = program_.blocks[index];
    nudged.loosen_row(first_row, nudge / (units_[priced_.incentives()[index].trigger.player].scale * unit));
  }
  Work work = 0;
  nudged.improve(Algorithm::kDual, 1e-10, work);
  ShadowPrices least = prices_from(nudged.point().duals);
  return least.bound <= plain.bound + 1e-10 * objective_scale_ ? least : plain;
}

std::optional<Refutation> LpSolver::refutation() const {
  if (!slack_ || clipping_.is_active() || !(simplex_.point().values[*slack_] > 0)) return std::nullopt;
  std::vector<double> duals = simplex_.point().duals;
  return refute(program_.goal.rows, priced_.row_multipliers(duals), [&](std::span<const double> multipliers) {
    std::ranges::copy(multipliers, duals.begin() + program_.first_goal_row);
    const std::vector<long double> worths = priced_.worths(duals, false);
    if (!std::ranges::all_of(worths, [](long double worth) { return std::isfinite(worth); })) return HUGE_VAL;
    return static_cast<double>(best_response(tape_, worths));
  });
}

}  // namespace correq
