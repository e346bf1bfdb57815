#include "run/methods/best.h"

#include <algorithm>
#include <tuple>

#include "solvers/teams/side_lottery.h"

namespace correq {
namespace {

// In tolerances of the gap: what an equilibrium that only just passes may owe to its violations.
constexpr double kHandicap = 100;

bool is_strict(const Solution& solution) {
  return solution.is_equilibrium() &&
         Assessment{solution.evaluation, {}, 0, strict_tolerances(solution.tolerances)}.is_equilibrium();
}

auto rank_of(const Solution& solution) {
  const bool is_inexact = solution.candidate.exact.empty();
  if (solution.passes()) return std::tuple(0, is_inexact, solution.error());
  if (is_inexact && !solution.is_equilibrium()) return std::tuple(2, true, solution.error());
  // What it scores above the bound it owes to its violations, so that counts against it too.
  const double gap = gap_of(solution.evaluation, solution.bound);
  return std::tuple(1, is_inexact, is_strict(solution) ? gap : gap + kHandicap * solution.tolerances.gap);
}

}  // namespace

bool is_better(const Solution& one, const Solution& other) {
  // A team's answer that passes only by another's bound has no lottery to show for it.
  if (one.lottery && one.lottery->teams && other.lottery && other.lottery->teams) {
    const auto sides = [](const TeamAnswer& answer) {
      return std::pair(-answer.guarantee(), answer.bound());
    };
    return sides(*one.lottery->teams) < sides(*other.lottery->teams);
  }
  return rank_of(one) < rank_of(other);
}

Best::Best(const Referee& referee) : referee_(referee) {
  if (referee.has_objective()) bound_ = prices_.bound = referee.highest_score();
}

void Best::offer_prices(ShadowPrices prices, double margin) {
  if (!(prices.bound < prices_.bound - margin)) return;
  prices_ = std::move(prices);
  prices_.keep_dearest();
}

void Best::refute(Refutation refutation) {
  if (!refutation_) refutation_ = std::move(refutation);
}

void Best::tighten(std::optional<double> bound) {
  if (!bound_ || !bound || !(*bound < *bound_)) return;
  bound_ = bound;
  rank();
}

Solution Best::offer(const Candidate& candidate) {
  Solution solution = referee_.judge(candidate, bound_);
  solution.excess = candidate.estimate.excess;
  keep(solution);
  return solution;
}

void Best::keep(Solution solution) {
  if (solution.lottery && solution.lottery->teams) tighten(solution.lottery->teams->bound());
  // The same answer may come again, with a proof or without a doubt.
  const auto is_outdone = [&](const Solution& held) {
    return held.digest == solution.digest && held.is_doubtful && !solution.is_doubtful;
  };
  std::erase_if(kept_, is_outdone);
  kept_.push_back(std::move(solution));
  rank();
}

void Best::rank() {
  if (kept_.empty()) return;
  for (Solution& solution : kept_) solution.bound = bound_;
  std::ranges::stable_sort(kept_, is_better);
  const auto strict = std::ranges::find_if(kept_, is_strict);
  const bool has_runner_up = bound_ && strict != kept_.begin() && strict != kept_.end() && strict->lottery;
  if (has_runner_up) std::iter_swap(kept_.begin() + 1, strict);
  kept_.resize(has_runner_up ? 2 : 1);
}

}  // namespace correq
