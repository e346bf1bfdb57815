#pragma once

#include "compile/shards/compiled_game.h"

namespace correq {

/// The most roundings between a payoff and the result of a kGradient pass. By the standard model of
/// floating-point error, each term of the result is within that many half epsilons of its size.
double longest_rounding_chain(const CompiledGame& game);

/// For each class, what a shard of it and those below add to that.
std::vector<RoundingChain> rounding_chains(const CompiledGame& game);

}  // namespace correq
