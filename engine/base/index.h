#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

#include "correq/errors.h"

namespace correq {

/// Numbers the items of one table. Totals over a whole game use 64 bits instead.
using Index = std::uint32_t;
inline constexpr Index kNone = std::numeric_limits<Index>::max();

inline Index to_index(std::size_t count) {
  if (count >= kNone) throw LimitError("the game is too large: one of its tables needs over 2^32 items");
  return static_cast<Index>(count);
}

inline constexpr std::uint64_t pack(Index high, Index low) { return std::uint64_t{high} << 32U | low; }

}  // namespace correq
