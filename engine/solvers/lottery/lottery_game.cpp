#include "solvers/lottery/lottery_game.h"

#include "base/parallel_for.h"

namespace correq {
namespace {

std::vector<Forest> cut_into_forests(const PlayerTree& tree) {
  constexpr Index kForestSets = 1024;
  std::vector<Forest> forests;
  for (Index first = 0, end = 0; first < tree.infoset_count(); first = end) {
    while (end < tree.infoset_count() && end - first < kForestSets) end = tree.ends[end];
    forests.push_back(Forest::of(tree, first, end));
  }
  return forests;
}

}  // namespace

LotteryGame::LotteryGame(const GameForm& game_form, Concept game_concept, const Scales& scales, bool clips,
                         const Poll& poll, const Admit& admit)
    : form(game_form),
      solution_concept(game_concept),
      centres(PlayerValues::filled(players())),
      units(centres),
      leaves(players()),
      tiles(players()),
      forests(players()) {
  admit(form.payoffs.size() * sizeof(double) + form.leaf_sequences.size() * sizeof(Index));
  payoffs.resize(form.payoffs.size());
  for (int player = 0; player < players(); ++player) {
    starts.push_back(to_index(std::size_t{starts.back()} + tree(player).sequence_count()));
    const PayoffScale& scale = scales.player(player);
    const Interval kept = clips ? scale.clipped() : scale.interval();
    centres[player] = std::clamp(scale.median(), kept.low, kept.high);
    units[player] = kept.width() > 0 ? kept.width() : 1;
    for (std::size_t outcome = 0; outcome < form.outcome_count(); ++outcome) {
      const double payoff = std::clamp(form.payoff(outcome, player), kept.low, kept.high);
      payoffs[outcome * players() + player] =
          form.chances[outcome] * ((payoff - centres[player]) / units[player]);
    }
  }
  parallel_for(0, players(), [&](int player) {
    leaves[player] = Groups<Index>(tree(player).sequence_count(), [&](const auto& add) {
      for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) add(form.sequences_of(leaf)[player], leaf);
    });
    tiles[player] = PayoffTiles(form, player, leaves[player], payoffs, starts, poll, admit);
    forests[player] = cut_into_forests(tree(player));
  });
}

std::vector<double> LotteryGame::uniform_strategies() const {
  std::vector<double> strategies(starts.back());
  for (int player = 0; player < players(); ++player)
    std::ranges::copy(uniform_strategy(tree(player)), part(strategies, player).begin());
  return strategies;
}

std::vector<double> LotteryGame::flows_from(const std::vector<double>& strategies) const {
  std::vector<double> flows(starts.back());
  for (int player = 0; player < players(); ++player) {
    const std::span<const double> own = part(strategies, player);
    std::ranges::copy(flows_of(tree(player), {own.begin(), own.end()}), part(flows, player).begin());
  }
  return flows;
}

Lottery::Profile LotteryGame::profile_from(double probability, const std::vector<double>& flows) const {
  Lottery::Profile profile{probability, {}};
  for (int player = 0; player < players(); ++player)
    profile.strategies.push_back(strategy_of(tree(player), part(flows, player)));
  return profile;
}

Evaluation LotteryGame::evaluation_from(std::span<const PlayerFigures> figures) const {
  Evaluation evaluation{0, centres, 0, centres, centres};
  for (int player = 0; player < players(); ++player) {
    evaluation.payoffs[player] += units[player] * figures[player].payoff;
    evaluation.violations[player] = units[player] * figures[player].violation;
    evaluation.gains[player] = units[player] * figures[player].whole_gain;
  }
  evaluation.violation = std::ranges::max(evaluation.violations);
  return evaluation;
}

}  // namespace correq
