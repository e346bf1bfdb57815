#include "solvers/tables/dense_kernels.h"

#include <algorithm>
#include <array>
#include <vector>

#include "base/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/tables/dense_kernels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h, which includes this file again for each target.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Doubles = hn::CappedTag<double, 8>;
constexpr std::size_t kLanes = hn::MaxLanes(Doubles());

// A tile of sums stays in registers, a panel of the right factor in the first cache, and a block of the left
// one in the second.
constexpr std::size_t kTileRows = 4;
constexpr std::size_t kPanelDepth = 192;
constexpr std::size_t kBlockRows = 64;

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
  if (sums.size() >= 8 * kLanes) return add_up_blocks<8>(Doubles(), terms, sums);
  if (sums.size() >= 2 * kLanes) return add_up_blocks<2>(Doubles(), terms, sums);
  add_up_blocks<1>(hn::CappedTag<double, 1>(), terms, sums);
}

// For all rows of `sums`, and as many columns as the vectors hold. A short tile repeats its last row.
template <bool kSubtracts, std::size_t kVectors, class Tag>
HWY_NOINLINE void add_tiles(Tag tag, const MatrixView& sums, const MatrixProduct& product,
                            std::size_t tile_step) {
  const std::size_t lanes = hn::Lanes(tag);
  for (std::size_t first = 0; first < sums.rows; first += kTileRows) {
    hn::Vec<Tag> tile[kTileRows][kVectors];
    std::array<double*, kTileRows> rows{};
    std::array<const double*, kTileRows> lefts{};
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kTileRows; ++i) {
      const std::size_t row = std::min(i, sums.rows - 1 - first);
      rows[i] = sums[first + row].data();
      // The rows lie too far apart for the processor to see what comes next.
      __builtin_prefetch(rows[i] + 3 * kVectors * lanes, 1);
      lefts[i] = product.left + first / kTileRows * tile_step + row * product.left_row_step;
#pragma GCC unroll 2
      for (std::size_t j = 0; j < kVectors; ++j) tile[i][j] = hn::LoadU(tag, rows[i] + j * lanes);
    }
    const double* right = product.right;
    const std::size_t left_step = product.left_depth_step;
    const std::size_t right_step = product.right_depth_step;
    for (std::size_t at = 0, steps = product.depth; steps > 0;
         --steps, at += left_step, right += right_step) {
#pragma GCC unroll 4
      for (std::size_t i = 0; i < kTileRows; ++i) {
        const auto left = hn::Set(tag, lefts[i][at]);
#pragma GCC unroll 2
        for (std::size_t j = 0; j < kVectors; ++j) {
          const auto term = hn::Mul(left, hn::LoadU(tag, right + j * lanes));
          tile[i][j] = kSubtracts ? hn::Sub(tile[i][j], term) : hn::Add(tile[i][j], term);
        }
      }
    }
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kTileRows; ++i) {
#pragma GCC unroll 2
      for (std::size_t j = 0; j < kVectors; ++j) hn::StoreU(tile[i][j], tag, rows[i] + j * lanes);
    }
  }
}

template <bool kSubtracts>
void add_block(const MatrixView& sums, MatrixProduct product) {
  constexpr std::size_t kWidth = 2 * kLanes;
  std::size_t tile_step = kTileRows * product.left_row_step;
  const bool packs = sums.columns >= 8 * kWidth && sums.rows >= 4 * kTileRows && product.depth >= 16;
  double* panel = nullptr;
  if (packs) {
    thread_local std::vector<double> packed((kBlockRows + kWidth) * kPanelDepth);
    panel = &packed[kBlockRows * kPanelDepth];
    tile_step = kTileRows * product.depth;
    for (std::size_t k = 0; k < product.depth; ++k) {
      for (std::size_t i = 0; i < sums.rows; ++i) {
        packed[i / kTileRows * tile_step + k * kTileRows + i % kTileRows] =
            product.left[i * product.left_row_step + k * product.left_depth_step];
      }
    }
    product = {packed.data(), 1, kTileRows, product.right, product.right_depth_step, product.depth};
  }
  MatrixView rest = sums;
  const auto advance = [&](std::size_t columns) {
    rest = rest.part(0, columns, rest.rows, rest.columns - columns);
    product.right += columns;
  };
  for (; rest.columns >= kWidth; advance(kWidth)) {
    MatrixProduct own = product;
    for (std::size_t k = 0; packs && k < product.depth; ++k) {
      const double* const from = product.right + k * product.right_depth_step;
      hn::StoreU(hn::LoadU(Doubles(), from), Doubles(), panel + k * kWidth);
      hn::StoreU(hn::LoadU(Doubles(), from + kLanes), Doubles(), panel + k * kWidth + kLanes);
    }
    if (packs) own = {own.left, 1, kTileRows, panel, kWidth, own.depth};
    add_tiles<kSubtracts, 2>(Doubles(), rest, own, tile_step);
  }
  const auto finish = [&](auto tag) {
    for (; rest.columns >= hn::Lanes(tag); advance(hn::Lanes(tag)))
      add_tiles<kSubtracts, 1>(tag, rest, product, tile_step);
  };
  finish(Doubles());
  finish(hn::CappedTag<double, 2>());
  finish(hn::CappedTag<double, 1>());
}

void add_product_here(const MatrixView& sums, const MatrixProduct& product, bool subtracts) {
  for (std::size_t row = 0; row < sums.rows; row += kBlockRows) {
    const MatrixView block = sums.part(row, 0, std::min(kBlockRows, sums.rows - row), sums.columns);
    for (std::size_t k = 0; k < product.depth; k += kPanelDepth) {
      MatrixProduct part = product;
      part.left += row * product.left_row_step + k * product.left_depth_step;
      part.right += k * product.right_depth_step;
      part.depth = std::min(kPanelDepth, product.depth - k);
      subtracts ? add_block<true>(block, part) : add_block<false>(block, part);
    }
  }
}

template <bool kHasBase, class Tag>
HWY_INLINE auto difference(Tag tag, const double* line, const double* base, std::size_t at) {
  if constexpr (kHasBase) return hn::Sub(hn::LoadU(tag, line + at), hn::LoadU(tag, base + at));
  return hn::LoadU(tag, line + at);
}

// Sixteen partial sums, however wide the vectors are.
template <bool kHasBase, bool kSquares>
double reduce(std::span<const double> weights, const double* line, const double* base) {
  constexpr std::size_t kParts = 16;
  const auto term = [&](auto tag, std::size_t at) {
    const auto value = difference<kHasBase>(tag, line, base, at);
    return hn::Mul(hn::LoadU(tag, &weights[at]), kSquares ? hn::Mul(value, value) : value);
  };
  double total = 0;
  std::size_t at = 0;
  if (weights.size() >= kParts) {
    hn::Vec<Doubles> sums[kParts / kLanes];
#pragma GCC unroll 16
    for (auto& sum : sums) sum = hn::Zero(Doubles());
    for (; at + kParts <= weights.size(); at += kParts) {
#pragma GCC unroll 16
      for (std::size_t i = 0; i < kParts / kLanes; ++i)
        sums[i] = hn::Add(sums[i], term(Doubles(), at + i * kLanes));
    }
    std::array<double, kParts> parts{};
#pragma GCC unroll 16
    for (std::size_t i = 0; i < kParts / kLanes; ++i) hn::StoreU(sums[i], Doubles(), &parts[i * kLanes]);
    for (std::size_t i = 0; i < kParts; i += 4)
      total += (parts[i] + parts[i + 1]) + (parts[i + 2] + parts[i + 3]);
  }
  for (; at < weights.size(); ++at) total += hn::GetLane(term(hn::CappedTag<double, 1>(), at));
  return total;
}

double weighted_sum_here(std::span<const double> weights, const double* line, const double* base) {
  return base != nullptr ? reduce<true, false>(weights, line, base)
                         : reduce<false, false>(weights, line, base);
}

double weighted_squares_here(std::span<const double> weights, const double* line, const double* base) {
  return reduce<true, true>(weights, line, base);
}

template <bool kHasBase>
void add_differences(std::span<double> sums, double weight, const double* line, const double* base) {
  std::size_t at = 0;
  const auto add = [&](auto tag) {
    for (; at + hn::Lanes(tag) <= sums.size(); at += hn::Lanes(tag)) {
      const auto term = hn::Mul(hn::Set(tag, weight), difference<kHasBase>(tag, line, base, at));
      hn::StoreU(hn::Add(hn::LoadU(tag, &sums[at]), term), tag, &sums[at]);
    }
  };
  add(Doubles());
  add(hn::CappedTag<double, 1>());
}

void add_line_here(std::span<double> sums, double weight, const double* line, const double* base) {
  base != nullptr ? add_differences<true>(sums, weight, line, base)
                  : add_differences<false>(sums, weight, line, base);
}

}  // namespace
}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace correq {

HWY_EXPORT(add_up_lines_here);
HWY_EXPORT(add_product_here);
HWY_EXPORT(weighted_sum_here);
HWY_EXPORT(weighted_squares_here);
HWY_EXPORT(add_line_here);

void add_up_lines(std::span<const WeightedLine> terms, std::span<double> sums) {
  HWY_DYNAMIC_DISPATCH(add_up_lines_here)(terms, sums);
}

void add_product(const MatrixView& sums, const MatrixProduct& product) {
  HWY_DYNAMIC_DISPATCH(add_product_here)(sums, product, false);
}

void subtract_product(const MatrixView& sums, const MatrixProduct& product) {
  HWY_DYNAMIC_DISPATCH(add_product_here)(sums, product, true);
}

double weighted_sum(std::span<const double> weights, const double* line, const double* base) {
  return HWY_DYNAMIC_DISPATCH(weighted_sum_here)(weights, line, base);
}

double weighted_squares(std::span<const double> weights, const double* line, const double* base) {
  return HWY_DYNAMIC_DISPATCH(weighted_squares_here)(weights, line, base);
}

void add_line(std::span<double> sums, double weight, const double* line, const double* base) {
  HWY_DYNAMIC_DISPATCH(add_line_here)(sums, weight, line, base);
}

}  // namespace correq
#endif
