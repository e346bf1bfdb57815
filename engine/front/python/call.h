#pragma once

#include <nanobind/nanobind.h>

#include <functional>
#include <string_view>

#include "base/poll.h"
#include "correq/solve.h"

namespace correq {

/// Past this many rows, a history keeps every second iteration, then every fourth, and so on.
inline constexpr std::size_t kMaxHistoryRows = std::size_t{1} << 20U;

/// The layout of HISTORY in _history.py. NaN stands for no figure.
struct HistoryRow {
  std::int64_t iteration;
  double seconds;
  double violation;
  double objective;
  double bound;
};

/// Runs `work`, which must not touch Python, on a thread of its own. The caller waits without the GIL, and
/// wakes to run signal handlers and to tell the `listener` of _listener.py what happens. If either raises,
/// the work is asked to stop, and the exception is left in `listener.failure`; it is raised here only if the
/// work has no result.
std::vector<HistoryRow> run_call(nanobind::handle listener, const std::function<void(const Hooks&)>& work);

/// Throws Stopped once the hooks ask for a stop.
Poll poll_of(const Hooks& hooks);

/// Labels and paths need not be UTF-8: stray bytes become escapes.
nanobind::str python_text(std::string_view text);

}  // namespace correq
