#include "solvers/teams/side_lottery.h"

#include "base/hash.h"
#include "solvers/lottery/plain_judge.h"

namespace correq {

std::vector<double> SideLottery::reaches() const {
  std::vector<double> masses(part.read.size());
  for (std::size_t leaf = 0; leaf < masses.size(); ++leaf) masses[leaf] = part.mass_read(leaf);
  return masses;
}

TeamAnswer TeamAnswer::improved(int side, std::shared_ptr<const SideLottery> lottery) const {
  TeamAnswer next = *this;
  if (side == 0 ? lottery->secures > guarantee() : lottery->secures < bound())
    next.sides[side] = std::move(lottery);
  return next;
}

std::vector<double> TeamAnswer::leaf_probabilities(const GameForm& form) const {
  std::vector<double> by_leaf = sides[0]->reaches();
  for (Index leaf = 0; leaf < form.leaf_count(); ++leaf)
    by_leaf[leaf] *= sides[1]->part.mass_read(leaf) * form.chances[form.leaf_outcomes[leaf]];
  return by_leaf;
}

TeamAnswer first_actions(const TeamGame& game) {
  TeamAnswer answer;
  for (int side = 0; side < 2; ++side) {
    const GameForm& form = game.sides[side].form;
    const Lottery lottery{{{1, first_strategies(form)}}};
    answer.sides[side] = std::make_shared<const SideLottery>(
        SideLottery{part_of_profiles(form, lottery), side == 0 ? game.range.low : game.range.high});
  }
  return answer;
}

LivePart part_of_profiles(const GameForm& side, const Lottery& lottery) {
  LivePart part;
  const Index first = part.tape.split(0, 0, kNone, to_index(lottery.profiles.size()));
  for (const Lottery::Profile& profile : lottery.profiles) part.plan.push_back(profile.probability);
  std::vector<std::vector<Index>> drawn_for(side.leaf_count());
  std::vector<std::vector<double>> flows(side.players.size());
  for (Index entry = first; entry < first + lottery.profiles.size(); ++entry) {
    const auto& [probability, strategies] = lottery.profiles[entry - first];
    for (int member = 0; member < side.player_count(); ++member) {
      const PlayerTree& tree = side.players[member];
      const std::vector<double>& own = flows[member] = flows_of(tree, strategies[member]);
      for (Index index = 0; index < tree.infoset_count(); ++index) {
        const Infoset& set = tree.infosets[index];
        if (own[set.parent] == 0 || own[set.first] > 0) continue;
        part.tape.split(entry, member, index, set.actions);
        for (Index action = 0; action < set.actions; ++action)
          part.plan.push_back(probability * own[set.first + action]);
      }
    }
    for (Index leaf = 0; leaf < side.leaf_count(); ++leaf) {
      int member = 0;
      while (member < side.player_count() && flows[member][side.sequences_of(leaf)[member]] > 0) ++member;
      if (member == side.player_count()) drawn_for[leaf].push_back(entry);
    }
  }
  // Many leaves are reached by the same profiles.
  IndexMap sums;
  for (const std::vector<Index>& entries : drawn_for) {
    Index entry = entries.empty() ? kNone : entries[0];
    if (entries.size() > 1) {
      const auto [known, is_new] = sums.insert(hash_items(entries), to_index(part.tape.operations.size()));
      if (!is_new && std::ranges::equal(part.tape.inputs(part.tape.operations[known]), entries)) {
        entry = part.tape.operations[known].output;
      } else {
        entry = part.tape.sum(entries);
        double& mass = part.plan.emplace_back();
        for (const Index drawn : entries) mass += lottery.profiles[drawn - first].probability;
      }
    }
    part.read.push_back(entry);
  }
  return part;
}

double secured_against(const TeamGame& game, int side, const LivePart& lottery, const SideTape& other) {
  const double steps = 2.0 * lottery.tape.entry_count() + static_cast<double>(lottery.tape.operands.size());
  std::vector<double> worths(other.tape.entry_count());
  for (Index leaf = 0; leaf < game.leaf_count(); ++leaf)
    worths[other.leaf_entries[leaf]] += game.raised(1 - side, leaf, lottery.mass_read(leaf), steps);
  return game.to_objective(1 - side, best_response(other.tape, std::move(worths)));
}

Judgement judge_teams(const GameForm& form, const TeamAnswer& answer, const ByUnit& centers,
                      const Poll& poll) {
  const PlayerValues zeros = PlayerValues::filled(form.player_count());
  Judgement judged{{0, zeros, 0, zeros, zeros}, {zeros}, {zeros}};
  for (const auto& side : answer.sides) judged.digest = hash_items(side->reaches(), judged.digest);
  const std::vector<double> by_leaf = answer.leaf_probabilities(form);
  add_dispersions(form, by_leaf, centers, poll, judged);
  for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) {
    for (int player = 0; player < form.player_count(); ++player)
      judged.payoffs[player] +=
          by_leaf[leaf] * (form.payoff(form.leaf_outcomes[leaf], player) - centers.players[player]);
  }
  for (int player = 0; player < form.player_count(); ++player)
    judged.payoffs[player] += centers.players[player];
  judged.objective = answer.guarantee();
  return judged;
}

}  // namespace correq
