// What a solver's state says about prices. A stored run is read through these too.
#pragma once

#include "judge/criteria/shadow_prices.h"
#include "solvers/regret/solver_state.h"

namespace correq {

Scaling scaling_in(Units units, const CompiledGame& game, const Scales& scales);

/// The kGradient pass of the best response to a state's prices, or to their average.
Pass bound_pass(const SolverState& state, bool averaged);

/// The triggers' prices, from the field of multipliers that `bound_pass` names. The game's sets must have
/// their numbers.
std::vector<TriggerPrice> trigger_prices(const CompiledGame& game, const SolverState& state,
                                         const ShardReader& multipliers);

}  // namespace correq
