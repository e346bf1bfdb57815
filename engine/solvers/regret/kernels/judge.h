#pragma once

#include "compile/shards/shard.h"
#include "solvers/regret/kernels/crossing.h"

namespace correq {

// These work in double precision from the game's own payoffs, one shard at a time and so at any size, on the
// threads of the calling arena. What is reported comes from them, whatever precision found the plan. A trunk
// needs `far`.

/// For two players; with more, it finds only the payoffs and the objective. Values count from `centers`, so
/// those near them keep their digits however far off the others lie.
Judgement judge_plan(const CompiledGame& game, const Plan& plan, const ByUnit& centers = {},
                     const Poll& poll = never_stop, bool finds_spreads = false, const FarJudge& far = {},
                     const Allowances& allowances = {});

/// The expectation of one of the game's measures, in its units there.
double measure_plan(const CompiledGame& game, const Plan& plan, int measure, const Poll& poll = never_stop);

/// Calls `visit`, from any thread, with the gain of each of a shard's triggers beyond its allowance.
using GainVisitor = std::function<void(Index shard_class, Index instance, std::span<const double> gains)>;
void for_each_gain(const CompiledGame& game, const Plan& plan, const ByUnit& centers,
                   const Allowances& allowances, const GainVisitor& visit, const Poll& poll);

/// Prices for the gains: a reply and a multiplier for each trigger.
struct Prices {
  ShardReader replies;
  /// At least 0, in the units of a Scaling. Each counts `multiplier_scale` times.
  ShardReader multipliers;
  double multiplier_scale = 1;
  Steering steering{};
  /// What a goal adds to the mediator's best response, in the kernels' units and rounded up.
  double constant = 0;
};

/// What the allowances are worth at these prices, rounded up. It is part of their `constant`.
double worth_of_allowances(const CompiledGame& game, const Prices& prices);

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
