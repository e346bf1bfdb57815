#pragma once

#include <cmath>

#include "games/forms/sequence_form.h"

namespace correq {

/// With r an action's latest regret: R = (R + r) * the discount of its sign. Actions are played in proportion
/// to the positive part of R + prediction * r, and as before if there is none.
struct Matching {
  double positive_discount = 1;
  double negative_discount = 0;
  double prediction = 0;

  /// Farina, Kroer and Sandholm (2021).
  static Matching predictive() { return {1, 0, 1}; }
  /// Brown and Sandholm (2019), for iteration 1, 2 and so on.
  static Matching discounted(std::int64_t iteration) {
    const auto count = static_cast<double>(iteration);
    return {1 - 1 / (count * std::sqrt(count) + 1), 0.5, 0};
  }

  /// The pointers are to a set's first action. Returns the old strategy's worth, and overwrites `worths`.
  double apply(Index actions, double* worths, double* regrets, double* strategy) const {
    double expected = 0;
    for (Index action = 0; action < actions; ++action) expected += strategy[action] * worths[action];
    double sum = 0;
    for (Index action = 0; action < actions; ++action) {
      const double latest = worths[action] - expected;
      const double regret = regrets[action] + latest;
      const double positive = positive_part(regret);
      regrets[action] = positive * positive_discount + (regret - positive) * negative_discount;
      sum += worths[action] = positive_part(regrets[action] + prediction * latest);
    }
    if (sum < kLeastSum) return expected;
    const double share = 1 / sum;
    for (Index action = 0; action < actions; ++action) strategy[action] = worths[action] * share;
    return expected;
  }

  /// Exact. A maximum would be compiled to a branch, which the processor cannot foresee.
  static double positive_part(double value) { return (value + std::abs(value)) / 2; }

  /// Its inverse is finite.
  static constexpr double kLeastSum = 1e-300;
};

/// The share of iteration t in an average that weighs it about as t^4. A flatter one would lag, and restarts
/// would spoil it for a while.
inline double latest_share(std::int64_t iteration) { return 5 / static_cast<double>(iteration + 4); }

}  // namespace correq
