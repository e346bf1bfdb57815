#pragma once

#include <cmath>
#include <cstddef>
#include <random>

namespace correq {

/// Seeded random numbers. The standard's distributions differ from one library to the next.
class Draws {
 public:
  /// From 0 up to 1.
  double share() { return std::ldexp(static_cast<double>(engine_() >> 11U), -53); }
  std::size_t below(std::size_t count) { return engine_() % count; }

 private:
  std::mt19937_64 engine_;
};

}  // namespace correq
