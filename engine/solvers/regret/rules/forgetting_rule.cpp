// Discounted CFR (Brown and Sandholm, 2019) for the mediator, against replies that forget. By far the
// quickest for any equilibrium, but without a proof.
#include <cmath>
#include <limits>

#include "solvers/regret/rules/rule.h"

namespace correq {

Rule forgetting_rule() {
  const auto discounted = [](std::int64_t iteration) {
    // Unlike std::pow, a square root rounds alike in every C library.
    const auto past = static_cast<double>(iteration - 1);
    const double weight = past * std::sqrt(past);
    return RegretUpdate{weight / (weight + 1), 0.5, -std::numeric_limits<double>::infinity()};
  };
  return {.name = "forgetting",
          .mediator = discounted,
          .replies = {.positive_discount = 0.9},
          // Replies that lag hide violations. Seeing some halves the iterations; seeing all is unstable.
          .multipliers = MultiplierStep{.base = 1, .best_reply_share = 0.25},
          // Where forgetting works, it soon beats 1 / t by far.
          .patience = {.iterations = 512, .doublings = 2, .share = 0.1},
          .fallback = predictive_rule().name};
}

}  // namespace correq
