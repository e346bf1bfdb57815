#pragma once

#include <cstddef>

#include "base/poll.h"
#include "base/system/workers.h"

namespace correq {

inline constexpr std::size_t kBytesToStream = 512'000'000;

/// The bytes per second at which the threads run `a[i] += s * b[i]` over two 256 MB arrays of floats, at 12
/// bytes an element. Seconds times this rate compare across machines.
double stream_rate(Workers& workers, const Poll& poll = never_stop);

}  // namespace correq
