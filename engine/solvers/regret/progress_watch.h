#pragma once

#include <array>
#include <cstdint>

#include "judge/criteria/evaluation.h"
#include "solvers/regret/rules/rule.h"

namespace correq {

/// Tells when the error has stopped falling. It looks whenever the number of iterations has doubled.
struct ProgressWatch {
  enum class Trend : std::uint8_t { kFalling, kAtRounding, kStuck };

  /// The least error so far, and what it was at the last looks, latest first.
  double least = kUnknownError;
  std::array<double, 4> earlier{kUnknownError, kUnknownError, kUnknownError, kUnknownError};

  /// `iteration` counts from 1 since the rule began. `rounding` is the error that rounding alone can cause.
  Trend observe(const Patience& patience, std::int64_t iteration, double error, double rounding);
};

}  // namespace correq
