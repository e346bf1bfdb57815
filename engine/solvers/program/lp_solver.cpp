#include "solvers/program/lp_solver.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solvers/program/dominance.h"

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
      evaluator_(form_, solution_concept, {}, poll),
      simplex_(program_.constraints, poll) {
  // A forbidden move in a reply, however slightly, would make the duals useless once it is unclipped.
  for (std::size_t i = 0; clipping.is_active() && i < program_.blocks.size(); ++i) {
    poll();
    for (const Index move : dominated_moves(evaluator_.incentives()[i]))
      simplex_.ignore_row(program_.blocks[i].first_row + move);
  }
}

void LpSolver::aim_at(std::span<const double> objective, Interval kept) {
  clipping_.objective = kept;
  std::vector<double> standard(objective.begin(), objective.end());
  std::tie(centres_.objective, width_) = standardize(standard, form_, kept);
  gradient_ = form_.entry_values(standard);
  bound_ = objective.empty() ? std::nullopt : std::optional(best_response(tape_, gradient_));
  next_attempt_ = has_basis_ ? 0 : kWarmAttempts;
  iterations_ = 0;
}

bool LpSolver::attempt(const GoOnAt& go_on) {
  if (next_attempt_ == kAttempts.size()) return false;
  const Attempt& next = kAttempts[next_attempt_++];
  std::int64_t patience = next.patience * std::max<Index>(program_.constraints.rows, 2000);
  simplex_.maximize(program_.to_columns(gradient_), next.settings, [&](SimplexStep step) {
    if (step == SimplexStep::kWaiting) return go_on(iterations_);
    if (step == SimplexStep::kIteration) ++iterations_;
    patience -= step == SimplexStep::kIteration ? 1 : kIterationsPerFactorization;
    return go_on(iterations_) && patience > 0;
  });
  has_basis_ = has_basis_ || iterations_ > 0;
  if (bound_) bound_ = std::min(*bound_, simplex_bound());
  return true;
}

std::optional<double> LpSolver::bound() const {
  return bound_ ? std::optional(centres_.objective + width_ * *bound_) : std::nullopt;
}

std::vector<double> LpSolver::weights() const {
  const std::vector<double> values = simplex_.values();
  std::vector<double> weights(tape_.entry_count());
  for (Index entry = 0; entry < tape_.entry_count(); ++entry) {
    if (program_.column_of[entry] != kNone) weights[entry] = std::max(values[program_.column_of[entry]], 0.0);
  }
  return weights;
}

// Weak duality holds for any multipliers and replies, so poor duals can only make the bound loose.
double LpSolver::simplex_bound() const {
  const std::vector<double> duals = simplex_.duals();
  std::vector<double> multipliers;
  std::vector<std::vector<double>> replies;
  double magnitude = 0;
  for (std::size_t i = 0; i < program_.blocks.size(); ++i) {
    const auto [first_row, unit] = program_.blocks[i];
    const Incentive& incentive = evaluator_.incentives()[i];
    const double multiplier = std::clamp(duals[first_row] / unit, 0.0, 1e200);
    multipliers.push_back(multiplier);
    replies.emplace_back(duals.begin() + first_row,
                         duals.begin() + first_row + incentive.reply.sequence_count());
    magnitude += multiplier * std::min(1.0, unit * static_cast<double>(incentive.deviating.size()));
  }
  std::vector<double> gradient = evaluator_.gradient(multipliers, replies);
  for (std::size_t entry = 0; entry < gradient.size(); ++entry) gradient[entry] += gradient_[entry];
  // Terms with huge multipliers cancel, and their rounding must not pass for a low bound.
  return best_response(tape_, std::move(gradient)) + 4 * std::numeric_limits<double>::epsilon() * magnitude;
}

}  // namespace correq
