#include "solvers/lottery/opposed_bound.h"

#include <limits>

namespace correq {

OpposedBound::OpposedBound(const GameForm& form, const PlayerValues& weights) : weights_(weights) {
  for (Index outcome = 0; outcome < form.outcome_count(); ++outcome) {
    if (form.chances[outcome] == 0) continue;
    const double sum = form.payoff(outcome, 0) + form.payoff(outcome, 1);
    sums_ = {std::min(sums_.low, sum), std::max(sums_.high, sum)};
  }
}

double OpposedBound::operator()(const PlayerValues& best_responses) const {
  // With `lead` the player of the larger weight: objective = difference * lead's payoff + other weight * sum.
  const int lead = weights_[0] >= weights_[1] ? 0 : 1;
  const double other = weights_[1 - lead];
  const double difference = weights_[lead] - other;
  const double most = best_responses[lead] + sums_.width();
  const double shared = std::max(other * sums_.low, other * sums_.high);
  constexpr double kRounding = 4 * std::numeric_limits<double>::epsilon();
  return difference * most + shared + kRounding * (std::abs(difference * most) + std::abs(shared));
}

}  // namespace correq
