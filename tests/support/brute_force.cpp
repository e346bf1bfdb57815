#include "support/brute_force.h"

#include <algorithm>

namespace correq {
namespace {

// The action that `sequence` takes at `infoset`, as a sequence, or kNone if it does not pass there.
Index choice_at(const Treeplex& treeplex, Index sequence, Index infoset) {
  for (; sequence != kEmptySequence; sequence = treeplex.infosets[treeplex.infoset_of[sequence]].parent) {
    if (treeplex.infoset_of[sequence] == infoset) return sequence;
  }
  return kNone;
}

// What the player gains by switching to `reply` at `infoset` (kNone: from the start) whenever told `told`.
double switching_gain(const SequenceForm& form, const std::vector<WeightedProfile>& lottery, int player,
                      Index infoset, Index told, const PureStrategy& reply) {
  double gain = 0;
  for (const auto& [probability, strategies] : lottery) {
    if (!strategies[player][told]) continue;
    for (const auto& [sequences, outcome] : form.leaves) {
      const Index own = sequences[player];
      if (!strategies[1 - player][sequences[1 - player]]) continue;
      if (infoset != kNone && choice_at(form.players[player], own, infoset) == kNone) continue;
      const double payoff = form.outcomes[outcome].chance * form.outcomes[outcome].payoffs[player];
      gain += probability * payoff * ((reply[own] ? 1 : 0) - (strategies[player][own] ? 1 : 0));
    }
  }
  return gain;
}

}  // namespace

std::vector<PureStrategy> pure_strategies(const Treeplex& treeplex) {
  std::vector<PureStrategy> strategies{PureStrategy(treeplex.sequence_count())};
  strategies[0][kEmptySequence] = true;
  for (const Infoset& set : treeplex.infosets) {
    std::vector<PureStrategy> longer;
    for (const PureStrategy& strategy : strategies) {
      for (Index action = 0; action < (strategy[set.parent] ? set.actions : 1); ++action) {
        longer.emplace_back(strategy)[set.first + action] = strategy[set.parent];
      }
    }
    strategies = std::move(longer);
  }
  return strategies;
}

double count_pure_strategies(const Treeplex& treeplex) {
  std::vector<double> counts(treeplex.sequence_count(), 1);
  for (auto set = treeplex.infosets.rbegin(); set != treeplex.infosets.rend(); ++set) {
    const auto first = counts.begin() + set->first;
    counts[set->parent] *= std::accumulate(first, first + set->actions, 0.0);
  }
  return counts[kEmptySequence];
}

double brute_force_violation(const SequenceForm& form, Concept solution_concept,
                             const std::vector<WeightedProfile>& lottery) {
  double violation = 0;
  for (int player = 0; player < 2; ++player) {
    const Treeplex& treeplex = form.players[player];
    for (const PureStrategy& reply : pure_strategies(treeplex)) {
      const auto consider = [&](Index infoset, Index told) {
        violation = std::max(violation, switching_gain(form, lottery, player, infoset, told, reply));
      };
      if (solution_concept == Concept::kNfcce) consider(kNone, kEmptySequence);
      for (Index infoset = 0; infoset < treeplex.infoset_count(); ++infoset) {
        const Infoset& set = treeplex.infosets[infoset];
        if (!reply[set.parent] || set.actions < 2) continue;
        if (solution_concept == Concept::kEfcce) consider(infoset, set.parent);
        if (solution_concept != Concept::kEfce) continue;
        for (Index action = 0; action < set.actions; ++action) consider(infoset, set.first + action);
      }
    }
  }
  return violation;
}

std::vector<double> random_values(std::size_t count, std::mt19937_64& random, double low, double high) {
  std::vector<double> values(count);
  for (double& value : values) value = std::uniform_real_distribution(low, high)(random);
  return values;
}

}  // namespace correq
