#include "judge/verify/team_guarantee.h"

#include <fmt/format.h>

#include "judge/verify/checked_mixture.h"

namespace correq {
namespace {

// For each leaf, how likely chance and the members are to play for it.
std::vector<double> reach_of_team(NumberedGame& game, const Mixture& mixture, std::span<const int> team,
                                  const Poll& poll) {
  const GameForm& form = game.form();
  CheckedMixture checked(game, mixture);
  const Groups<Index> leaves(game.tree(team[0]).sequence_count(), [&](const auto& add) {
    for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) add(form.sequences_of(leaf)[team[0]], leaf);
  });
  std::vector<double> reaches(form.leaf_count());
  std::vector<std::vector<double>> flows(form.players.size());
  for (Index profile = 0; profile < mixture.profiles.size(); ++profile) {
    poll();
    for (const int member : team.subspan(1)) {
      flows[member].assign(game.tree(member).sequence_count(), 0);
      for (const auto& [sequence, flow] : checked.played(member, profile)) flows[member][sequence] = flow;
    }
    for (const auto& [sequence, flow] : checked.played(team[0], profile)) {
      for (const Index leaf : leaves[sequence]) {
        double reach = checked.probabilities()[profile] * flow * form.chances[form.leaf_outcomes[leaf]];
        for (const int member : team.subspan(1)) reach *= flows[member][form.sequences_of(leaf)[member]];
        reaches[leaf] += reach;
      }
    }
  }
  return reaches;
}

// The sequences of a pure strategy with the least of these values, where the team and chance let it get.
std::vector<Index> least_reply(const Treeplex& tree, std::vector<double> values,
                               std::vector<bool> is_reached) {
  std::vector<Index> choices(tree.infoset_count());
  for (Index index = tree.infoset_count(); index-- > 0;) {
    const Infoset& set = tree.infosets[index];
    choices[index] = static_cast<Index>(
        std::min_element(values.begin() + set.first, values.begin() + set.first + set.actions) -
        values.begin());
    values[set.parent] += values[choices[index]];
    if (is_reached[choices[index]]) is_reached[set.parent] = true;
  }
  std::vector<bool> is_played(tree.sequence_count());
  is_played[kEmptySequence] = true;
  std::vector<Index> reply;
  for (Index index = 0; index < tree.infoset_count(); ++index) {
    if (!is_played[tree.infosets[index].parent] || !is_reached[choices[index]]) continue;
    is_played[choices[index]] = true;
    reply.push_back(choices[index]);
  }
  return reply;
}

}  // namespace

TeamView view_of_team(NumberedGame& game, const Mixture& mixture, std::span<const int> team,
                      const Poll& poll) {
  if (const auto others = game.players() - std::ssize(team); others > 1)
    throw InputError(fmt::format(
        "cannot check this team's guarantee: verify checks it against a single opponent, and here {} "
        "may correlate, whose best reply together is as hard to find as the solve",
        others));
  int opponent = 0;
  while (std::ranges::count(team, opponent) > 0) ++opponent;
  const GameForm& form = game.form();
  const Treeplex& tree = game.tree(opponent);
  std::vector<double> sums(form.outcome_count());
  for (Index outcome = 0; outcome < sums.size(); ++outcome) {
    for (const int member : team) sums[outcome] += form.payoff(outcome, member);
  }
  const PayoffScale scale(form.chances, sums);
  const std::vector<double> reaches = reach_of_team(game, mixture, team, poll);
  std::vector<double> values(tree.sequence_count());
  std::vector<bool> is_reached(tree.sequence_count());
  for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) {
    const Index sequence = form.sequences_of(leaf)[opponent];
    values[sequence] += reaches[leaf] * (sums[form.leaf_outcomes[leaf]] - scale.median());
    if (reaches[leaf] > 0) is_reached[sequence] = true;
  }
  TeamView view{0,
                0,
                PlayerValues::filled(game.players()),
                {.player = opponent, .reply = least_reply(tree, values, is_reached)}};
  std::vector<bool> is_played(tree.sequence_count());
  is_played[kEmptySequence] = true;
  for (const Index sequence : view.reply.reply) is_played[sequence] = true;
  const auto for_each_play = [&](const auto& visit) {
    for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) {
      if (is_played[form.sequences_of(leaf)[opponent]] && reaches[leaf] > 0)
        visit(reaches[leaf], form.leaf_outcomes[leaf]);
    }
  };
  for_each_play([&](double probability, Index outcome) {
    view.guarantee += probability * (sums[outcome] - scale.median());
    for (int player = 0; player < game.players(); ++player)
      view.payoffs[player] += probability * form.payoff(outcome, player);
  });
  view.guarantee += scale.median();
  const double baseline = scale.baseline(view.guarantee);
  Dispersion dispersion;
  for_each_play([&](double probability, Index outcome) {
    dispersion.add(probability, sums[outcome] - baseline, true);
  });
  view.stake = scale.stake(baseline, dispersion.spread());
  return view;
}

}  // namespace correq
