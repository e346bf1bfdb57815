#include "games/forms/lottery.h"

#include "base/hash.h"

namespace correq {

Strategy uniform_strategy(const Treeplex& tree) {
  Strategy strategy(tree.sequence_count(), 1);
  for (const Infoset& set : tree.infosets) std::fill_n(&strategy[set.first], set.actions, 1.0 / set.actions);
  return strategy;
}

std::vector<Strategy> first_strategies(const GameForm& form) {
  std::vector<Strategy> strategies;
  strategies.reserve(form.players.size());
  for (const PlayerTree& tree : form.players)
    strategies.push_back(strategy_of(tree, std::vector<double>(tree.sequence_count())));
  return strategies;
}

Lottery uniform_lottery(const GameForm& form) {
  Lottery lottery{{{1, {}}}};
  for (const PlayerTree& tree : form.players)
    lottery.profiles[0].strategies.push_back(uniform_strategy(tree));
  return lottery;
}

std::vector<double> flows_of(const Treeplex& tree, const Strategy& strategy) {
  std::vector<double> flows = strategy;
  for (const Infoset& set : tree.infosets) {
    for (Index sequence = set.first; sequence < set.first + set.actions; ++sequence)
      flows[sequence] *= flows[set.parent];
  }
  return flows;
}

Strategy strategy_of(const Treeplex& tree, std::span<const double> flows) {
  Strategy strategy(tree.sequence_count());
  strategy[kEmptySequence] = 1;
  for (const Infoset& set : tree.infosets) {
    const std::span<const double> own = flows.subspan(set.first, set.actions);
    const double sum = std::accumulate(own.begin(), own.end(), 0.0);
    strategy[set.first] = 1;
    for (Index action = 0; sum > 0 && action < set.actions; ++action)
      strategy[set.first + action] = own[action] / sum;
  }
  return strategy;
}

std::uint64_t digest_of(const GameForm& form, const Lottery& lottery) {
  std::uint64_t digest = 0;
  for (const auto& [probability, strategies] : lottery.profiles) {
    digest = hash_bytes(&probability, sizeof probability, digest);
    for (int player = 0; player < form.player_count(); ++player)
      digest = hash_items(flows_of(form.players[player], strategies[player]), digest);
  }
  return digest;
}

void archive_lottery(Archive& archive, const GameForm& form, Lottery& lottery) {
  archive.keep_list(lottery.profiles, [&](Lottery::Profile& profile) {
    archive.pass(profile.probability);
    profile.strategies.resize(form.players.size());
    for (int player = 0; player < form.player_count(); ++player) {
      profile.strategies[player].resize(form.players[player].sequence_count());
      archive.pass(profile.strategies[player]);
    }
  });
}

}  // namespace correq
