// The one place that knows Clp. Use it through Simplex.
#pragma once

#include "solvers/program/simplex.h"

namespace correq {

/// Clp's codes in a SimplexPoint.
inline constexpr unsigned char kClpBasic = 1;
inline constexpr unsigned char kClpAtUpper = 2;
inline constexpr unsigned char kClpAtLower = 3;

/// As `Simplex::maximize`, and returns the work. If Clp cannot be stopped in time, the point stays as it was.
Work call_clp(std::span<const SimplexColumn> columns, std::span<const Interval> rows,
              const SimplexSettings& settings, Work allowance, const GoOn& go_on, SimplexPoint& point);

}  // namespace correq
