#pragma once

#include <random>

#include "games/forms/lottery.h"

namespace correq {

/// Each set's choice is certain with probability `purity`; otherwise some of its actions may still have none.
inline Lottery random_lottery(const GameForm& form, int profiles, double purity, std::mt19937_64& random) {
  const auto fraction = [&] { return static_cast<double>(random() >> 11U) * 0x1p-53; };
  Lottery lottery;
  double total = 0;
  for (int count = 0; count < profiles; ++count) {
    Lottery::Profile& profile = lottery.profiles.emplace_back();
    total += profile.probability = 0.1 + fraction();
    for (const PlayerTree& tree : form.players) {
      std::vector<double> weights(tree.sequence_count());
      for (const Infoset& set : tree.infosets) {
        const bool is_certain = fraction() < purity;
        for (Index action = 0; action < set.actions && !is_certain; ++action)
          weights[set.first + action] = std::max(0.0, fraction() - 0.2);
        weights[set.first + random() % set.actions] += 0.5;
      }
      profile.strategies.push_back(strategy_of(tree, weights));
    }
  }
  for (Lottery::Profile& profile : lottery.profiles) profile.probability /= total;
  return lottery;
}

}  // namespace correq
