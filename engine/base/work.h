#pragma once

namespace correq {

/// The one unit of effort: about a nanosecond of one typical core. Work is counted from sizes and steps, and
/// never timed, so that no result depends on the clock or the threads.
using Work = double;

inline constexpr Work kSecondOfWork = 1e9;

}  // namespace correq
