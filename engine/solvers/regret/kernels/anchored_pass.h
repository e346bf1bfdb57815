// The passes of the anchored rule. docs/internals/anchored.md has the formulas.
#pragma once

#include <array>
#include <cstdint>

#include "base/poll.h"
#include "solvers/regret/kernels/steering.h"

namespace correq {

/// A number for the plan, and one for the prices: the replies' flows and the multipliers.
template <class Value>
struct BySide {
  Value plan{};
  Value prices{};
};

/// One trip down the tree of shards and up again. A side's step has a backward half, on the way up, and a
/// forward half, on the way down of the next pass.
struct AnchoredPass {
  enum class Kind : std::uint8_t {
    /// Down: the prices' forward half. Up: the gradient, and the plan's backward half.
    kPlanStep,
    /// Down: the plan's forward half. Up: the replies' values, and the prices' backward half.
    kPriceStep,
    /// Down: the prices' forward half. Up: the best response, and the moments of both sides.
    kBound,
    /// What the prices lose against the best replies to the plan.
    kPriceRegret,
    /// The size of each slot, and the mean payoff of obeying each trigger.
    kSizes,
    /// How strongly the other side's sizes act on each slot.
    kCouplings,
    /// New stiffnesses and anchors.
    kRenew,
    /// Makes the next forward halves uniform, with multipliers of 1.
    kUniform,
    /// The expectation of one of the game's measures, under the plan's values.
    kMeasure,
  };

  /// What a forward half does with the point that it reaches.
  enum class Move : std::uint8_t {
    /// There is no step to finish.
    kStay,
    /// value = anchor + reach * (2 point - value - anchor)
    kReflect,
    /// value = point
    kLand,
  };

  /// size = excursion * by_excursion + value * by_value + floor
  struct Sizing {
    double by_excursion = 0;
    double by_value = 0;
    double floor = 0;
  };

  Kind kind = Kind::kPlanStep;
  Move move = Move::kStay;
  double reach = 0;
  /// Multiplies the stiffnesses in a backward half.
  double weight = 1;
  /// For kSizes.
  BySide<Sizing> sizing{};
  /// For kRenew: what is added to each coupling, whether the old stiffnesses count, and whether the plan's
  /// old anchor is copied to Field::kKept.
  BySide<double> least_coupling{};
  bool blends = true;
  bool keeps_anchor = false;
  Steering steering{};
  /// For kCouplings: what the goal's rows add at a leaf, for each unit of chance's probability.
  double row_coupling = 0;
  /// For kMeasure.
  int measure = 0;
  /// May abandon the pass, and then leaves the state half updated.
  const Poll* poll = nullptr;
};

/// The sums over one side's slots.
enum class Tally : std::uint8_t {
  // After kBound.
  kExcursions,
  kSquaredExcursions,
  kValues,
  kSquaredValues,
  /// What the side loses against its best response: the plan after kBound, the prices after kPriceRegret.
  kRegret,
  /// After kSizes. After kMeasure, the plan's has the expectation.
  kSizes,
  /// After kCouplings, for the prices alone: size times coupling.
  kCouplings,
  /// After kRenew: stiffness times the squared distance from the old anchor.
  kDistance,
};
inline constexpr std::size_t kTallyCount = static_cast<std::size_t>(Tally::kDistance) + 1;

/// What reaches the root, in the kernels' units.
struct AnchoredTotals {
  struct Tallies {
    std::array<double, kTallyCount> sums{};
    double operator[](Tally tally) const { return sums[static_cast<std::size_t>(tally)]; }
  };

  BySide<Tallies> tallies{};
  /// After kBound: the value of the best response.
  double bound = 0;
  /// After kPriceStep: each player's payoff under the plan that the prices answer.
  PlayerValues payoffs{};
  /// After kSizes: the sum over the leaves of size times chance.
  double leaf_sizes = 0;
};

}  // namespace correq
