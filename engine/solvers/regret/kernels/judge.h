#pragma once

#include "compile/shards/shard.h"
#include "solvers/regret/kernels/crossing.h"

namespace correq {

// These work in double precision from the game's own payoffs, one shard at a time and so at any size, on the
// threads of the calling arena. What is reported comes from them, whatever precision found the plan. A trunk
// needs `far`.

/// Values count from `centers`, so those near them keep their digits however far off the others lie.
Judgement judge_plan(const CompiledGame& game, const Plan& plan, const ByUnit& centers = {},
                     const Poll& poll = never_stop, bool finds_spreads = false, const FarJudge& far = {});

/// Prices for the gains: a reply and a multiplier for each trigger.
struct Prices {
  ShardReader replies;
  /// At least 0, in the units of a Scaling. Each counts `multiplier_scale` times.
  ShardReader multipliers;
  double multiplier_scale = 1;
};

/// A value of the objective that no exact equilibrium exceeds: the mediator's best response when it pays
/// these prices. Each term is first raised by more than all later rounding can take from it.
double certify_bound(const CompiledGame& game, const Prices& prices, const Scaling& scaling,
                     const Poll& poll = never_stop, const FarJudge& far = {});

/// One rank's part of a FarJudge, with an item for each link of its gateway. `sources` are the plan, or the
/// replies and the multipliers.
std::vector<SubtreeVerdict> judge_branches(const CompiledGame& branches, const JudgingOrder& order,
                                           const std::array<ShardReader, 2>& sources,
                                           std::span<const std::vector<double>> inherited);

/// The most scratch that either takes.
std::uint64_t judging_bytes(const CompiledGame& game, int threads);

}  // namespace correq
