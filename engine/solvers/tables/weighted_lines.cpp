#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_AVX3 | HWY_AVX3_DL)

#include "solvers/tables/weighted_lines.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/tables/weighted_lines.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h, which includes this file again for each target.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// A block of sums stays in registers. The last block overlaps the one before it.
template <std::size_t kVectors, class Tag>
HWY_INLINE void add_up_blocks(Tag tag, std::span<const WeightedLine> terms, std::span<double> sums) {
  const std::size_t lanes = hn::Lanes(tag);
  for (std::size_t next = 0; next < sums.size(); next += kVectors * lanes) {
    const std::size_t first = std::min(next, sums.size() - kVectors * lanes);
    hn::Vec<Tag> block[kVectors];
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kVectors; ++i) block[i] = hn::Zero(tag);
    for (const auto& [line, weight] : terms) {
      const auto weights = hn::Set(tag, weight);
#pragma GCC unroll 8
      for (std::size_t i = 0; i < kVectors; ++i)
        block[i] = hn::Add(block[i], hn::Mul(weights, hn::LoadU(tag, line + first + i * lanes)));
    }
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kVectors; ++i) hn::StoreU(block[i], tag, &sums[first + i * lanes]);
  }
}

void add_up_lines_here(std::span<const WeightedLine> terms, std::span<double> sums) {
  const hn::ScalableTag<double> wide;
  if (sums.size() >= 8 * hn::Lanes(wide)) return add_up_blocks<8>(wide, terms, sums);
  if (sums.size() >= 2 * hn::Lanes(wide)) return add_up_blocks<2>(wide, terms, sums);
  add_up_blocks<1>(hn::CappedTag<double, 1>(), terms, sums);
}

}  // namespace
}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace correq {

HWY_EXPORT(add_up_lines_here);

void add_up_lines(std::span<const WeightedLine> terms, std::span<double> sums) {
  HWY_DYNAMIC_DISPATCH(add_up_lines_here)(terms, sums);
}

}  // namespace correq
#endif
