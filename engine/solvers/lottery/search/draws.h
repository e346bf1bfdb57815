#pragma once

#include <cmath>
#include <cstdint>

#include "base/archive.h"

namespace correq {

/// Seeded random numbers, by SplitMix64 (Steele, Lea and Flood, 2014). The standard's distributions differ
/// from one library to the next, and its engines have no portable state.
class Draws {
 public:
  /// From 0 up to 1.
  double share() { return std::ldexp(static_cast<double>(next() >> 11U), -53); }
  std::size_t below(std::size_t count) { return next() % count; }

  void archive(Archive& archive) { archive.pass_bits(state_); }

 private:
  std::uint64_t next() {
    std::uint64_t bits = state_ += 0x9E3779B97F4A7C15U;
    bits = (bits ^ bits >> 30U) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27U) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31U;
  }

  std::uint64_t state_ = 0;
};

}  // namespace correq
