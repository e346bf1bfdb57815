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

EntryForm standardized(EntryForm form, const Clipping& clipping, ByUnit& centres) {
  centres.players = PlayerValues::filled(form.player_count());
  for (int player = 0; player < form.player_count(); ++player)
    centres.players[player] = standardize(form.payoffs[player], form, clipping.of_player(player)).first;
  return form;
}

}  // namespace

LpSolver::LpSolver(EntryForm form, const Tape& tape, Concept solution_concept, const Poll& poll,
                   const Clipping& clipping)
    : tape_(tape),
      clipping_(clipping),
      form_(standardized(std::move(form), clipping, centres_)),
      program_(build_program(form_, tape, solution_concept, RowUnits::kTrigger, poll)),
      priced_(form_, solution_concept, program_, clipping.is_active(), poll),
      simplex_(program_.constraints, poll) {
  for (const Index row : priced_.idle_rows()) simplex_.ignore_row(row);
}

void LpSolver::aim_at(std::span<const double> objective, Interval kept) {
  clipping_.objective = kept;
  std::vector<double> standard(objective.begin(), objective.end());
  const auto [centre, width] = standardize(standard, form_, kept);
  priced_.aim_at(form_, standard, centres_.objective = centre, width);
  const std::vector<double> costs = program_.to_columns(form_.entry_values(standard));
  for (Index column = 0; column < costs.size(); ++column) simplex_.set_cost(column, costs[column]);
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
  bool is_stopped = false;
  const bool has_ended = simplex_.maximize(next.settings, allowance, [&](SimplexStep step) {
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
  simplex_.set_point(std::exchange(progress.point, {}));
  progress_ = std::move(progress);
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

}  // namespace correq
