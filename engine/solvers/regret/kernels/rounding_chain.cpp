#include "solvers/regret/kernels/rounding_chain.h"

#include <algorithm>
#include <span>
#include <vector>

namespace correq {
namespace {

// Scaling a payoff, weighting it by chance, and multiplying it out.
constexpr double kRoundingsOfATerm = 10;

// Normalising a reply at each set on the way to a sequence, and adding up the multipliers there.
double longest_flow(const Treeplex& treeplex) {
  std::vector<double> roundings(treeplex.sequence_count());
  for (const Infoset& set : treeplex.infosets)
    std::fill_n(roundings.begin() + set.first, set.actions, roundings[set.parent] + set.actions + 4);
  return std::ranges::max(roundings);
}

// The additions that a term sees on its way to an inherited entry, or to the root.
double longest_sum(const Routine& routine) {
  std::vector<Index> chain(routine.entries);
  const auto count = [&](std::span<const Index> entries) {
    for (const Index entry : entries) ++chain[entry];
  };
  count(routine.products);
  count(routine.leaf_entries);
  count(routine.inputs);
  for (const Routine::Ports& ports : routine.ports) count(ports.entries);
  for (const Routine::Stretch& stretch : routine.stretches) {
    const Index inputs = stretch.splits ? 1 : stretch.arity;
    const Index outputs = stretch.splits ? stretch.arity : 1;
    for (std::size_t i = 0; i < stretch.count; ++i) {
      Index onward = 0;
      for (const Index input : std::span(routine.inputs).subspan(stretch.first_input + i * inputs, inputs))
        onward = std::max(onward, chain[input]);
      for (Index& output : std::span(chain).subspan(stretch.first_output + i * outputs, outputs))
        output += onward;
    }
  }
  return chain.empty() ? 0 : std::ranges::max(chain);
}

}  // namespace

std::vector<RoundingChain> rounding_chains(const CompiledGame& game) {
  std::vector<RoundingChain> chains;
  for (const ShardClass& shard_class : game.classes) {
    const Shape& shape = shard_class.shape;
    RoundingChain chain = shape.stub ? shape.stub->roundings : RoundingChain();
    for (const Link& link : shape.links)
      chain = {std::max(chain.flow, chains[link.child].flow), std::max(chain.sums, chains[link.child].sums)};
    if (shape.is_ordinary()) chain.sums += longest_sum(shard_class.routine);
    for (int player = 0; player < shape.player_count(); ++player)
      chain.flow = std::max(chain.flow, longest_flow(shape.tree(player)));
    chains.push_back(chain);
  }
  return chains;
}

double longest_rounding_chain(const CompiledGame& game) {
  const RoundingChain chain = rounding_chains(game).back();
  return kRoundingsOfATerm + chain.flow + chain.sums;
}

}  // namespace correq
