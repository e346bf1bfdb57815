#include "solvers/lottery/search/deviations.h"

#include <array>
#include <unordered_set>

#include "base/hash.h"

namespace correq {

PlayedProfile::PlayedProfile(const SearchGame& game, std::vector<double> own_strategies, Work& work)
    : strategies(std::move(own_strategies)), flows(strategies), values(flows.size()), earnings(flows.size()) {
  const int players = game.players();
  for (int player = 0; player < players; ++player) flows[game.roots[player]] = 1;
  for (const Infoset& set : game.sets) {
    for (Index action = 0; action < set.actions; ++action) flows[set.first + action] *= flows[set.parent];
  }
  std::array<double, kMaxPlayers + 1> before{1};
  for (Index leaf = 0; leaf < game.form.leaf_count(); ++leaf) {
    const std::span<const Index> sequences = game.form.sequences_of(leaf);
    const double* pays = &game.values[std::size_t{game.form.leaf_outcomes[leaf]} * (players + 1)];
    for (int player = 0; player < players; ++player)
      before[player + 1] = before[player] * flows[game.roots[player] + sequences[player]];
    objective += before[players] * pays[players];
    double after = 1;
    for (int player = players; player-- > 0;) {
      const Index sequence = game.roots[player] + sequences[player];
      values[sequence] += before[player] * after * pays[player];
      after *= flows[sequence];
    }
  }
  for (auto set = game.sets.rbegin(); set != game.sets.rend(); ++set) {
    for (Index sequence = set->first; sequence < set->first + set->actions; ++sequence)
      earnings[set->parent] += earnings[sequence] += flows[sequence] * values[sequence];
  }
  work += 4 * static_cast<double>(game.form.leaf_sequences.size()) + 10.0 * game.sequence_count();
  digest = hash_items(flows);
}

double PureDeviation::gain(const PlayedProfile& profile) const {
  if (profile.flows[trigger->told] == 0) return 0;
  double total = 0;
  for (const Index sequence : reply) total += profile.values[sequence];
  return total * profile.flows[trigger->told] - trigger->obeying(profile.earnings);
}

void PureDeviation::add_to(SearchPrices& prices, double multiplier) const {
  for (const Index sequence : reply) prices.cells[trigger->cell(sequence)] += multiplier;
  for (Index head = trigger->first_head; head < trigger->end_head; ++head) prices.heads[head] += multiplier;
}

double PlayedLottery::objective() const {
  double total = 0;
  for (const auto& [weight, profile] : shares) total += weight * profile->objective;
  return total;
}

double PlayedLottery::gain(const PureDeviation& deviation) const {
  double total = 0;
  for (const auto& [weight, profile] : shares) total += weight * deviation.gain(*profile);
  return total;
}

std::vector<PureDeviation> PlayedLottery::new_deviations(const SearchGame& game,
                                                         std::span<const PureDeviation> known,
                                                         Work& work) const {
  std::vector<double> cells(game.cell_count);
  std::vector<double> earnings(game.sequence_count());
  for (const auto& [weight, profile] : shares) {
    for (Index sequence = 0; sequence < earnings.size(); ++sequence)
      earnings[sequence] += weight * profile->earnings[sequence];
    for (const TriggerCells& trigger : game.triggers) {
      const double mass = weight * profile->flows[trigger.told];
      if (mass == 0) continue;
      for (Index sequence = trigger.reply.first; sequence < trigger.reply.end; ++sequence)
        cells[trigger.cell(sequence)] += mass * profile->values[sequence];
      work += trigger.reply.end - trigger.reply.first;
    }
  }
  work += 10 * static_cast<double>(game.cell_count + shares.size() * game.triggers.size());

  std::unordered_set<std::uint64_t> digests;
  for (const PureDeviation& deviation : known) digests.insert(deviation.digest);
  std::vector<PureDeviation> found;
  for (const TriggerCells& trigger : game.triggers) {
    PureDeviation deviation{&trigger, {}};
    const double best =
        game.best_reply(trigger, std::span(cells).subspan(trigger.first_cell), deviation.reply);
    deviation.digest = hash_items(deviation.reply, trigger.first_cell);
    if (best - trigger.obeying(earnings) > 2 * game.resolution && !digests.contains(deviation.digest))
      found.push_back(std::move(deviation));
  }
  return found;
}

Lottery PlayedLottery::to_lottery(const SearchGame& game) const {
  double total = 0;
  for (const Share& share : shares) total += share.weight;
  Lottery lottery;
  for (const auto& [weight, profile] : shares) {
    lottery.profiles.push_back({weight / total, {}});
    for (int player = 0; player < game.players(); ++player) {
      const auto first = profile->strategies.begin();
      lottery.profiles.back().strategies.emplace_back(first + game.roots[player],
                                                      first + game.roots[player + 1]);
    }
  }
  return lottery;
}

}  // namespace correq
