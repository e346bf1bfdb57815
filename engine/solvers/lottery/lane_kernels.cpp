#include "solvers/lottery/lane_kernels.h"

#include <array>

#include "base/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/lottery/lane_kernels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h, which includes this file again for each target.
#include <hwy/highway.h>

#define CORREQ_UNROLLED _Pragma("GCC unroll 16")

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {
namespace lanes {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, kTileRows>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;
constexpr std::size_t kWidth = hn::MaxLanes(kTag);
constexpr std::size_t kVectors = kLanes / kWidth;
constexpr std::size_t kTileVectors = kTileRows / kWidth;

// A std::array's constructor cannot inline that of NEON's vectors.
template <std::size_t kCount>
using Registers = Vector[kCount];

HWY_INLINE Vector load(const double* from, std::size_t vector = 0) {
  return hn::LoadU(kTag, from + vector * kWidth);
}
HWY_INLINE void store(Vector value, double* to, std::size_t vector = 0) {
  hn::StoreU(value, kTag, to + vector * kWidth);
}
HWY_INLINE Vector all(double value) { return hn::Set(kTag, value); }

// With kOthers of 0, their number is known only at run time.
template <std::size_t kOthers>
HWY_INLINE double column_flow(const Index*& sequences, std::size_t others, const double* flows) {
  double product = kOthers > 0 ? flows[*sequences++] : 1;
  for (std::size_t left = kOthers > 0 ? kOthers - 1 : others; left > 0; --left)
    product *= flows[*sequences++];
  return product;
}

template <std::size_t kOthers>
void tile_values_of(std::span<const Tile> tiles, const TileArrays& arrays, const double* flows,
                    double* values) {
  for (const Tile& tile : tiles) {
    const Index* sequences = arrays.sequences + tile.first_sequence;
    const double* payoffs = arrays.payoffs + tile.first_payoff;
    const Index* const rows = arrays.rows + tile.first_row;
    if (tile.rows == 1) {
      double sum = 0;
      for (Index column = 0; column < tile.columns; ++column)
        sum += payoffs[column] * column_flow<kOthers>(sequences, arrays.others, flows);
      values[*rows] = sum;
      continue;
    }
    Registers<kTileVectors> sums;
    CORREQ_UNROLLED for (Vector& sum : sums) sum = all(0);
    for (Index column = 0; column < tile.columns; ++column, payoffs += kTileRows) {
      const Vector flow = all(column_flow<kOthers>(sequences, arrays.others, flows));
      CORREQ_UNROLLED for (std::size_t i = 0; i < kTileVectors; ++i) sums[i] += flow * load(payoffs, i);
    }
    std::array<double, kTileRows> totals{};
    CORREQ_UNROLLED for (std::size_t i = 0; i < kTileVectors; ++i) store(sums[i], totals.data(), i);
    for (Index row = 0; row < tile.rows; ++row) values[rows[row]] = totals[row];
  }
}

void tile_values(std::span<const Tile> tiles, const TileArrays& arrays, const double* flows, double* values) {
  if (arrays.others == 1) return tile_values_of<1>(tiles, arrays, flows, values);
  if (arrays.others == 2) return tile_values_of<2>(tiles, arrays, flows, values);
  if (arrays.others == 3) return tile_values_of<3>(tiles, arrays, flows, values);
  tile_values_of<0>(tiles, arrays, flows, values);
}

template <bool kPriced>
void leaf_values_of(std::span<const Index> leaves, const LaneLeaves& view, double* value, double* worth) {
  std::array<double, kLanes> values{};
  std::array<double, kLanes> worths{};
  for (const Index leaf : leaves) {
    const Index* const sequences = view.leaf_sequences + leaf * view.players;
    const double* const payoffs = view.payoffs + view.leaf_outcomes[leaf] * view.players;
    Registers<kVectors> products;
    Registers<kVectors> sums;
    CORREQ_UNROLLED for (std::size_t i = 0; i < kVectors; ++i) {
      products[i] = all(1);
      sums[i] = all(0);
    }
    for (std::size_t other = 0; other < view.players; ++other) {
      if (other == view.player) continue;
      const std::size_t at = sequences[other] * kLanes;
      CORREQ_UNROLLED for (std::size_t i = 0; i < kVectors; ++i) {
        const Vector flow = load(view.flows[other] + at, i);
        if constexpr (kPriced)
          sums[i] = sums[i] * flow + products[i] * all(payoffs[other]) * load(view.priced[other] + at, i);
        products[i] *= flow;
      }
    }
    CORREQ_UNROLLED for (std::size_t i = 0; i < kVectors; ++i) {
      store(load(values.data(), i) + all(payoffs[view.player]) * products[i], values.data(), i);
      if constexpr (kPriced) store(load(worths.data(), i) + sums[i], worths.data(), i);
    }
  }
  CORREQ_UNROLLED for (std::size_t i = 0; i < kVectors; ++i) {
    store(load(values.data(), i), value, i);
    if constexpr (kPriced) store(load(worths.data(), i), worth, i);
  }
}

void leaf_values(std::span<const Index> leaves, const LaneLeaves& view, double* value, double* worth) {
  (view.priced != nullptr ? leaf_values_of<true> : leaf_values_of<false>)(leaves, view, value, worth);
}

void mean_products(const double* told, const double* values, std::size_t count, double* cells) {
  for (std::size_t cell = 0; cell < count; ++cell, values += kLanes) {
    std::array<double, kLanes / 2> pairs;
    CORREQ_UNROLLED for (std::size_t i = 0; i < kVectors / 2; ++i) {
      const std::size_t far = i + kVectors / 2;
      store(load(told, i) * load(values, i) + load(told, far) * load(values, far), pairs.data(), i);
    }
    cells[cell] =
        (((pairs[0] + pairs[4]) + (pairs[2] + pairs[6])) + ((pairs[1] + pairs[5]) + (pairs[3] + pairs[7]))) /
        kLanes;
  }
}

void scatter(const double* weights, std::size_t count, const double* source, double* targets) {
  for (std::size_t cell = 0; cell < count; ++cell, targets += kLanes) {
    if (weights[cell] == 0) continue;
    const Vector weight = all(weights[cell]);
    CORREQ_UNROLLED for (std::size_t i = 0; i < kVectors; ++i)
        store(load(targets, i) - weight * load(source, i), targets, i);
  }
}

void gather(const double* weights, std::size_t count, const double* sources, double* target) {
  Registers<kVectors> sums;
  CORREQ_UNROLLED for (std::size_t i = 0; i < kVectors; ++i) sums[i] = load(target, i);
  for (std::size_t cell = 0; cell < count; ++cell, sources += kLanes) {
    if (weights[cell] == 0) continue;
    CORREQ_UNROLLED for (std::size_t i = 0; i < kVectors; ++i) sums[i] -=
        all(weights[cell]) * load(sources, i);
  }
  CORREQ_UNROLLED for (std::size_t i = 0; i < kVectors; ++i) store(sums[i], target, i);
}

void match_regrets(const LaneSet& set, double positive_discount, double negative_discount) {
  const std::size_t end = set.actions * kVectors;
  const Vector zero = all(0);
  for (std::size_t first = 0; first < kVectors; ++first) {
    Vector expected = zero;
    for (std::size_t i = first; i < end; i += kVectors)
      expected += load(set.strategy, i) * load(set.worths, i);
    store(load(set.parent_worth, first) + expected, set.parent_worth, first);
    Vector sum = zero;
    for (std::size_t i = first; i < end; i += kVectors) {
      Vector regret = load(set.regrets, i) + (load(set.worths, i) - expected);
      regret *= hn::IfThenElse(regret > zero, all(positive_discount), all(negative_discount));
      store(regret, set.regrets, i);
      sum += hn::IfThenElseZero(regret > zero, regret);
    }
    for (std::size_t i = first; i < end; i += kVectors) {
      const Vector regret = load(set.regrets, i);
      store(
          hn::IfThenElse(sum > zero, hn::IfThenElseZero(regret > zero, regret) / sum, load(set.strategy, i)),
          set.strategy, i);
    }
  }
}

}  // namespace lanes

LaneKernels lane_kernels() {
  return {lanes::tile_values, lanes::leaf_values, lanes::mean_products,
          lanes::scatter,     lanes::gather,      lanes::match_regrets};
}

}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace correq {

const std::vector<LaneKernels>& available_lane_kernels() {
  static const std::vector<LaneKernels> kKernels = [] {
    std::vector<LaneKernels> found{HWY_STATIC_DISPATCH(lane_kernels)()};
    const std::array<std::pair<std::int64_t, LaneKernels (*)()>, 4> targets{
        {{HWY_NEON, HWY_CHOOSE_NEON(lane_kernels)},
         {HWY_SSE4, HWY_CHOOSE_SSE4(lane_kernels)},
         {HWY_AVX2, HWY_CHOOSE_AVX2(lane_kernels)},
         {HWY_AVX3, HWY_CHOOSE_AVX3(lane_kernels)}}};
    for (const auto& [target, make] : targets) {
      if (make != nullptr && (hwy::SupportedTargets() & target) != 0) found.push_back(make());
    }
    return found;
  }();
  return kKernels;
}

}  // namespace correq
#endif
