#pragma once

#include <functional>
#include <iosfwd>
#include <span>

#include "judge/verify/mixture.h"

namespace correq {

/// The random numbers of one draw of a sample. They depend on the seed and the draw's number alone.
class RandomDraw {
 public:
  RandomDraw(std::uint64_t seed, std::uint64_t number);

  /// A position that has positive probability. The probabilities must sum to 1, but for rounding.
  Index choose(std::span<const double> probabilities);

 private:
  std::uint64_t state_;
};

/// Streams `draw(0)` to `draw(count - 1)` as a mixture, each with probability 1 / count. Throws InputError
/// for a count of 0. The caller checks the stream for failure.
void write_draws(std::ostream& out, std::uint64_t count,
                 const std::function<Mixture::Profile(std::uint64_t)>& draw, const Poll& poll);

}  // namespace correq
