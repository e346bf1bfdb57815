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
constexpr std::size_t kLeavesAhead = 8;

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
HWY_INLINE double column_flow(const Index* sequences, std::size_t others, const double* flows) {
  double product = kOthers > 0 ? flows[*sequences++] : 1;
  for (std::size_t left = kOthers > 0 ? kOthers - 1 : others; left > 0; --left)
    product *= flows[*sequences++];
  return product;
}

template <std::size_t kOthers, std::size_t kProfiles>
void tile_values_of(std::span<const Tile> tiles, const TileArrays& arrays, const Valuation* profiles) {
  const std::size_t others = kOthers > 0 ? kOthers : arrays.others;
  for (const Tile& tile : tiles) {
    const Index* next = arrays.columns + tile.first_column;
    const Index* const rows = arrays.rows + tile.first_row;
    if (tile.rows == 1) {
      const double* const payoffs = arrays.row_payoffs + tile.first_payoff;
      std::array<double, kProfiles> sums{};
      for (Index column = 0; column < tile.columns; ++column, next += others) {
        CORREQ_UNROLLED for (std::size_t k = 0; k < kProfiles; ++k) sums[k] +=
            payoffs[column] * column_flow<kOthers>(next, others, profiles[k].flows);
      }
      CORREQ_UNROLLED for (std::size_t k = 0; k < kProfiles; ++k) profiles[k].values[*rows] = sums[k];
      continue;
    }
    Registers<kProfiles * kTileVectors> sums;
    CORREQ_UNROLLED for (Vector& sum : sums) sum = all(0);
    for (Index column = 0; column < tile.columns; ++column, next += others + 1) {
      const double* const payoffs = arrays.column_payoffs[next[others]].by_row.data();
      CORREQ_UNROLLED for (std::size_t k = 0; k < kProfiles; ++k) {
        const Vector flow = all(column_flow<kOthers>(next, others, profiles[k].flows));
        CORREQ_UNROLLED for (std::size_t i = 0; i < kTileVectors; ++i) sums[k * kTileVectors + i] +=
            flow * load(payoffs, i);
      }
    }
    std::array<double, kProfiles * kTileRows> totals{};
    CORREQ_UNROLLED for (std::size_t i = 0; i < kProfiles * kTileVectors; ++i)
        store(sums[i], totals.data(), i);
    for (Index row = 0; row < tile.rows; ++row) {
      CORREQ_UNROLLED for (std::size_t k = 0; k < kProfiles; ++k) profiles[k].values[rows[row]] =
          totals[k * kTileRows + row];
    }
  }
}

template <std::size_t kProfiles>
void tile_values_for(std::span<const Tile> tiles, const TileArrays& arrays, const Valuation* profiles) {
  if (arrays.others == 1) return tile_values_of<1, kProfiles>(tiles, arrays, profiles);
  if (arrays.others == 2) return tile_values_of<2, kProfiles>(tiles, arrays, profiles);
  if (arrays.others == 3) return tile_values_of<3, kProfiles>(tiles, arrays, profiles);
  tile_values_of<0, kProfiles>(tiles, arrays, profiles);
}

void tile_values(std::span<const Tile> tiles, const TileArrays& arrays, std::span<const Valuation> profiles) {
  (profiles.size() == 2 ? tile_values_for<2> : tile_values_for<1>)(tiles, arrays, profiles.data());
}

template <bool kPriced>
void leaf_values_of(std::span<const Index> leaves, const LaneLeaves& view, double* value, double* worth) {
  std::array<double, kLanes> values{};
  std::array<double, kLanes> worths{};
  for (const Index leaf : leaves) {
    const Index* const sequences = view.leaf_sequences + leaf * view.players;
    const double* const payoffs = view.payoffs + view.leaf_outcomes[leaf] * view.players;
    // A sequence's leaves lie far apart, but those of the next ones often follow them.
    __builtin_prefetch(sequences + std::min<std::size_t>(kLeavesAhead, view.leaves - leaf) * view.players);
    __builtin_prefetch(view.leaf_outcomes + std::min<std::size_t>(leaf + 2 * kLeavesAhead, view.leaves));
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
