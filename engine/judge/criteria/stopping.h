#pragma once

#include <cstdint>
#include <optional>

#include "correq/solve.h"
#include "judge/criteria/tolerances.h"

namespace correq {

struct Limits {
  std::optional<std::int64_t> iterations{};
  std::optional<double> seconds{};
};

struct Measurements {
  /// The latest plan that was judged in double precision, if any.
  std::optional<Assessment> plan{};
  std::int64_t iteration = 0;
  /// Since the call began, and what ending it now would take.
  double seconds = 0;
  double seconds_to_finish = 0;
  bool is_asked_to_stop = false;
  /// The method can do no better.
  bool is_stalled = false;
  /// With `is_stalled`: it was a search with no promise of the optimum, whose end says nothing against its
  /// plan.
  bool has_searched = false;
  /// It is proved that the goal cannot be met.
  bool is_infeasible = false;
};

/// Empty while the work should go on. Every status comes from here. It reads no clock and changes nothing.
std::optional<Status> should_stop(const Limits& limits, const Measurements& measured);

}  // namespace correq
