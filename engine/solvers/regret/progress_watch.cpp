#include "solvers/regret/progress_watch.h"

#include <algorithm>
#include <bit>

namespace correq {

ProgressWatch::Trend ProgressWatch::observe(const Patience& patience, std::int64_t iteration, double error,
                                            double rounding) {
  least = std::min(least, error);
  if (!std::has_single_bit(static_cast<std::uint64_t>(iteration))) return Trend::kFalling;
  const std::array<double, 4> before = earlier;
  earlier = {least, before[0], before[1], before[2]};
  if (iteration >= 64 && least <= rounding && least >= 0.75 * before[0]) return Trend::kAtRounding;
  const bool stuck =
      iteration >= patience.iterations && least >= patience.share * before.at(patience.doublings - 1);
  return stuck ? Trend::kStuck : Trend::kFalling;
}

}  // namespace correq
