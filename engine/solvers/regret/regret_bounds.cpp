// What the solver's prices prove: a bound on the objective, or that nothing meets the goal.
#include <algorithm>
#include <bit>

#include "solvers/regret/regret_solver.h"

namespace correq {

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

}  // namespace correq
