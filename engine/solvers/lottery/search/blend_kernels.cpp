// Every sum is taken in an order that does not depend on the width of the vectors, so all targets round
// alike.
#include <algorithm>
#include <numeric>

#include "base/simd_targets.h"
#include "solvers/lottery/search/blend.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/lottery/search/blend_kernels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h, which includes this file again for each target.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace correq::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int kPartialSums = 8;
using BlendTag = hn::CappedTag<float, kPartialSums>;
using Pack = hn::Vec<BlendTag>;
constexpr int kStep = hn::MaxLanes(BlendTag());

HWY_INLINE Pack all(double value) { return hn::Set(BlendTag(), static_cast<float>(value)); }
HWY_INLINE Pack get(const BlendRow& row, int lane) { return hn::Load(BlendTag(), row.data() + lane); }
HWY_INLINE void put(BlendRow& row, int lane, Pack value) { hn::Store(value, BlendTag(), row.data() + lane); }
HWY_INLINE void add(BlendRow& row, int lane, Pack value) { put(row, lane, get(row, lane) + value); }

HWY_INLINE BlendRow product(const BlendRow& first, const BlendRow& second) {
  BlendRow row;
  for (int lane = 0; lane < kBlendLanes; lane += kStep) put(row, lane, get(first, lane) * get(second, lane));
  return row;
}

HWY_INLINE double inner(const BlendRow& first, const BlendRow& second) {
  HWY_ALIGN std::array<float, kPartialSums> sums;
  for (int start = 0; start < kPartialSums; start += kStep) {
    Pack sum = get(first, start) * get(second, start);
    HWY_UNROLL(8)
    for (int lane = start + kPartialSums; lane < kBlendLanes; lane += kPartialSums)
      sum = sum + get(first, lane) * get(second, lane);
    hn::Store(sum, BlendTag(), sums.data() + start);
  }
  return double{(sums[0] + sums[1]) + (sums[2] + sums[3])} + ((sums[4] + sums[5]) + (sums[6] + sums[7]));
}

void follow_amplitudes(Blend& blend, const BlendRows& amplitudes) {
  const SearchGame& game = blend.game;
  blend.inverse_norms.back().fill(static_cast<float>(1 / inner(amplitudes[0], amplitudes[0])));
  blend.shares[0] = product(product(amplitudes[0], amplitudes[0]), blend.inverse_norms.back());
  for (std::size_t index = 0; index < game.sets.size(); ++index) {
    const Infoset set = game.sets[index];
    const BlendRow* own = &amplitudes[set.first];
    BlendRow* shares = &blend.shares[set.first];
    BlendRow* flows = &blend.flows[set.first];
    const BlendRow& reach = blend.flows[set.parent];
    BlendRow& inverse_norms = blend.inverse_norms[index];
    for (int lane = 0; lane < kBlendLanes; lane += kStep) {
      Pack norm = all(0);
      for (Index action = 0; action < set.actions; ++action)
        norm = norm + get(own[action], lane) * get(own[action], lane);
      const Pack inverse = all(1) / norm;
      put(inverse_norms, lane, inverse);
      for (Index action = 0; action < set.actions; ++action) {
        const Pack share = get(own[action], lane) * get(own[action], lane) * inverse;
        put(shares[action], lane, share);
        put(flows[action], lane, share * get(reach, lane));
      }
    }
  }
}

// A leaf's rows, and what it pays. kPlayers is 0 unless the compiler is to know their number.
template <int kPlayers>
struct LeafRows {
  static constexpr int kRoom = kPlayers > 0 ? kPlayers : kMaxPlayers;

  HWY_INLINE LeafRows(Blend& blend, int players, Index leaf, BlendRows& targets) {
    const SearchGame& game = blend.game;
    const float* own = &blend.pays[std::size_t{game.form.leaf_outcomes[leaf]} * (players + 1)];
    for (int player = 0; player < players; ++player) {
      const Index sequence =
          game.roots[player] + game.form.leaf_sequences[std::size_t{leaf} * players + player];
      flows[player] = &blend.flows[sequence];
      factors[player] = &blend.factors[sequence];
      sums[player] = &targets[sequence];
      pays[player] = all(own[player]);
    }
    objective = own[players];
  }

  Pack pays[kRoom];
  std::array<BlendRow*, kRoom> flows, factors, sums;
  float objective;
};

template <int kPlayers>
void sum_values(Blend& blend) {
  std::ranges::fill(blend.values, BlendRow{});
  blend.objectives = {};
  const int players = kPlayers > 0 ? kPlayers : blend.game.players();
  for (Index index = 0; index < blend.game.form.leaf_count(); ++index) {
    const LeafRows<kPlayers> leaf(blend, players, index, blend.values);
    for (int lane = 0; lane < kBlendLanes; lane += kStep) {
      Pack before[LeafRows<kPlayers>::kRoom];
      Pack reach = all(1);
      HWY_UNROLL(2)
      for (int player = 0; player < players; ++player) {
        before[player] = reach * leaf.pays[player];
        reach = reach * get(*leaf.flows[player], lane);
      }
      add(blend.objectives, lane, reach * all(leaf.objective));
      reach = all(1);
      HWY_UNROLL(2)
      for (int player = players - 1; player >= 0; --player) {
        add(*leaf.sums[player], lane, before[player] * reach);
        reach = reach * get(*leaf.flows[player], lane);
      }
    }
  }
}

// A leaf adds to the Lagrangian the derivative at h = 0 of the product of 1 + h objective and, for each
// player, flow + h pay factor. Leaving out one player's term gives the slope by that player's flow.
template <int kPlayers>
void sum_slopes(Blend& blend, float objective_share) {
  const int players = kPlayers > 0 ? kPlayers : blend.game.players();
  for (Index index = 0; index < blend.game.form.leaf_count(); ++index) {
    const LeafRows<kPlayers> leaf(blend, players, index, blend.advantages);
    for (int lane = 0; lane < kBlendLanes; lane += kStep) {
      Pack reaches[LeafRows<kPlayers>::kRoom];
      Pack slopes[LeafRows<kPlayers>::kRoom];
      Pack reach = all(1);
      Pack slope = all(leaf.objective * objective_share);
      const auto extend = [&](int player) HWY_ATTR {
        slope = slope * get(*leaf.flows[player], lane) +
                reach * leaf.pays[player] * get(*leaf.factors[player], lane);
        reach = reach * get(*leaf.flows[player], lane);
      };
      HWY_UNROLL(2)
      for (int player = 0; player < players; ++player) {
        reaches[player] = reach;
        slopes[player] = slope;
        extend(player);
      }
      reach = all(1);
      slope = all(0);
      HWY_UNROLL(2)
      for (int player = players - 1; player >= 0; --player) {
        add(*leaf.sums[player], lane, slopes[player] * reach + reaches[player] * slope);
        extend(player);
      }
    }
  }
}

void play_blend(Blend& blend, const BlendRows& amplitudes) {
  const SearchGame& game = blend.game;
  follow_amplitudes(blend, amplitudes);
  game.players() == 2 ? sum_values<2>(blend) : sum_values<0>(blend);
  const BlendRow& weights = blend.shares[0];
  blend.objective = inner(weights, blend.objectives);
  std::ranges::fill(blend.earnings, 0);
  for (auto set = game.sets.rbegin(); set != game.sets.rend(); ++set) {
    for (Index sequence = set->first; sequence < set->first + set->actions; ++sequence) {
      blend.earnings[sequence] += inner(product(weights, blend.flows[sequence]), blend.values[sequence]);
      blend.earnings[set->parent] += blend.earnings[sequence];
    }
  }
  for (const TriggerCells& trigger : game.triggers) {
    const BlendRow masses = product(weights, blend.flows[trigger.told]);
    for (Index sequence = trigger.reply.first; sequence < trigger.reply.end; ++sequence)
      blend.cells[trigger.cell(sequence)] = inner(masses, blend.values[sequence]);
  }
}

// The factors, and the slopes that pass through no leaf.
void apply_prices(Blend& blend, const SearchPrices& prices) {
  const SearchGame& game = blend.game;
  const std::vector<double> obeying = prices.obeying(game);
  for (int player = 0; player < game.players(); ++player) blend.advantages[game.roots[player]] = {};
  for (const Infoset& set : game.sets) {
    for (Index sequence = set.first; sequence < set.first + set.actions; ++sequence) {
      const Pack price = all(obeying[sequence]);
      BlendRow& factors = blend.factors[sequence];
      BlendRow& slopes = blend.advantages[sequence];
      const BlendRow& flows = blend.flows[sequence];
      const BlendRow& values = blend.values[sequence];
      for (int lane = 0; lane < kBlendLanes; lane += kStep) {
        put(factors, lane, price * get(flows, lane));
        put(slopes, lane, price * get(values, lane));
      }
    }
  }
  for (const TriggerCells& trigger : game.triggers) {
    const BlendRow& flows = blend.flows[trigger.told];
    BlendRow& slopes = blend.advantages[trigger.told];
    for (Index sequence = trigger.reply.first; sequence < trigger.reply.end; ++sequence) {
      if (prices.cells[trigger.cell(sequence)] == 0) continue;
      const Pack price = all(-prices.cells[trigger.cell(sequence)]);
      BlendRow& factors = blend.factors[sequence];
      const BlendRow& values = blend.values[sequence];
      for (int lane = 0; lane < kBlendLanes; lane += kStep) {
        add(factors, lane, price * get(flows, lane));
        add(slopes, lane, price * get(values, lane));
      }
    }
  }
}

double differentiate_blend(Blend& blend, const SearchPrices& prices, float objective_share) {
  const SearchGame& game = blend.game;
  apply_prices(blend, prices);
  game.players() == 2 ? sum_slopes<2>(blend, objective_share) : sum_slopes<0>(blend, objective_share);
  for (auto set = game.sets.rbegin(); set != game.sets.rend(); ++set) {
    const Index actions = set->actions;
    BlendRow* own = &blend.advantages[set->first];
    const BlendRow* shares = &blend.shares[set->first];
    BlendRow& parent = blend.advantages[set->parent];
    for (int lane = 0; lane < kBlendLanes; lane += kStep) {
      Pack mean = all(0);
      for (Index action = 0; action < actions; ++action)
        mean = mean + get(shares[action], lane) * get(own[action], lane);
      for (Index action = 0; action < actions; ++action)
        put(own[action], lane, get(own[action], lane) - mean);
      add(parent, lane, mean);
    }
  }
  // The Lagrangian is linear in any one player's flows, so the value of the first one's root is all of it.
  const double mean = inner(blend.shares[0], blend.advantages[0]);
  for (int lane = 0; lane < kBlendLanes; lane += kStep) add(blend.advantages[0], lane, all(-mean));
  return mean;
}

void descend_blend(const Blend& blend, const BlendRows& amplitudes, BlendRows& gradient) {
  const auto fill = [&](Index sequence, const BlendRow& scales) HWY_ATTR {
    BlendRow& own = gradient[sequence];
    const BlendRow& sizes = amplitudes[sequence];
    const BlendRow& advantages = blend.advantages[sequence];
    for (int lane = 0; lane < kBlendLanes; lane += kStep)
      put(own, lane, all(-2) * get(scales, lane) * get(sizes, lane) * get(advantages, lane));
  };
  fill(0, blend.inverse_norms.back());
  for (std::size_t index = 0; index < blend.game.sets.size(); ++index) {
    const Infoset& set = blend.game.sets[index];
    const BlendRow scales =
        product(product(blend.shares[0], blend.flows[set.parent]), blend.inverse_norms[index]);
    for (Index action = 0; action < set.actions; ++action) fill(set.first + action, scales);
  }
}

double combine_rows(std::span<BlendRow> sum, double a, const BlendRow* first, double b,
                    const BlendRow* second, const BlendRow* other) {
  BlendRow products{};
  for (std::size_t row = 0; row < sum.size(); ++row) {
    HWY_UNROLL(8)
    for (int lane = 0; lane < kBlendLanes; lane += kStep) {
      const Pack value = all(a) * get(first[row], lane) + all(b) * get(second[row], lane);
      put(sum[row], lane, value);
      add(products, lane, value * get(other[row], lane));
    }
  }
  return std::accumulate(products.begin(), products.end(), 0.0);
}

}  // namespace
}  // namespace correq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace correq {

HWY_EXPORT(play_blend);
HWY_EXPORT(differentiate_blend);
HWY_EXPORT(descend_blend);
HWY_EXPORT(combine_rows);

Blend::Blend(const SearchGame& search_game, std::span<const double> outcome_values)
    : game(search_game),
      shares(game.sequence_count()),
      flows(shares),
      values(shares),
      factors(shares),
      advantages(shares),
      inverse_norms(game.sets.size() + 1),
      cells(game.cell_count),
      earnings(game.sequence_count()) {
  // A payoff far beyond the stakes would leave no digits for the others.
  for (const double value : outcome_values) pays.push_back(static_cast<float>(std::clamp(value, -1e3, 1e3)));
  for (int player = 0; player < game.players(); ++player) flows[game.roots[player]].fill(1);
}

void Blend::play(const BlendRows& amplitudes) { HWY_DYNAMIC_DISPATCH(play_blend)(*this, amplitudes); }

double Blend::differentiate(const SearchPrices& prices, float objective_share) {
  return HWY_DYNAMIC_DISPATCH(differentiate_blend)(*this, prices, objective_share);
}

void Blend::descend(const BlendRows& amplitudes, BlendRows& gradient) const {
  HWY_DYNAMIC_DISPATCH(descend_blend)(*this, amplitudes, gradient);
}

Work Blend::work_of_a_pass(const SearchGame& game) {
  return 20.0 * static_cast<double>(game.form.leaf_sequences.size() + game.cell_count) +
         100.0 * game.sequence_count();
}

double combine(BlendRows& sum, double a, const BlendRows& first, double b, const BlendRows& second,
               const BlendRows& other) {
  return HWY_DYNAMIC_DISPATCH(combine_rows)(sum, a, first.data(), b, second.data(), other.data());
}

}  // namespace correq
#endif
