#include "games/forms/sequence_form.h"

#include <algorithm>

namespace correq {

Index Treeplex::add(Index parent, Index actions, Index depth) {
  const Index index = infoset_count();
  infosets.push_back({parent, sequence_count(), actions, depth});
  infoset_of.resize(to_index(infoset_of.size() + actions), index);
  return index;
}

Groups<Index> Treeplex::children() const {
  return {sequence_count(), [&](const auto& put) {
            for (Index i = 0; i < infoset_count(); ++i) put(infosets[i].parent, i);
          }};
}

Treeplex Treeplex::first_sets(Index count) const {
  Treeplex first;
  for (const Infoset& set : std::span(infosets).first(count)) first.add(set.parent, set.actions, set.depth);
  return first;
}

void Treeplex::make_depths_increase() {
  for (Index set = 0; set < infoset_count(); ++set) {
    if (const Index before = previous(set); before != kNone)
      infosets[set].depth = std::max(infosets[set].depth, infosets[before].depth + 1);
  }
}

Interval payoff_interval(const std::vector<Outcome>& outcomes, int player) {
  const auto [low, high] =
      std::ranges::minmax(outcomes, {}, [&](const Outcome& outcome) { return outcome.payoffs[player]; });
  return {low.payoffs[player], high.payoffs[player]};
}

double payoff_range(const std::vector<Outcome>& outcomes) {
  std::vector<Outcome> possible;
  std::ranges::copy_if(outcomes, std::back_inserter(possible),
                       [](const Outcome& outcome) { return outcome.chance > 0; });
  return std::max(payoff_interval(possible, 0).width(), payoff_interval(possible, 1).width());
}

}  // namespace correq
