#include "solvers/teams/team_game.h"

#include <cmath>
#include <limits>

#include "games/forms/payoff_scale.h"

namespace correq {
namespace {

constexpr double kRoundoff = std::numeric_limits<double>::epsilon();

// Of the chances, and of a plan's entries on their way down a tape.
constexpr double kRoundingsOfAReach = 1e5;

TeamGame::Side side_of(const GameForm& form, std::span<const int> team, bool is_team) {
  TeamGame::Side side;
  for (int player = 0; player < form.player_count(); ++player) {
    if ((std::ranges::count(team, player) > 0) != is_team) continue;
    side.members.push_back(player);
    side.form.players.push_back(form.players[player]);
  }
  side.form.leaf_sequences.reserve(side.members.size() * form.leaf_count());
  for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) {
    for (const int member : side.members) side.form.leaf_sequences.push_back(form.sequences_of(leaf)[member]);
  }
  side.form.leaf_outcomes.resize(form.leaf_count());
  return side;
}

}  // namespace

TeamGame::TeamGame(const GameForm& form, std::span<const int> team)
    : sides{side_of(form, team, true), side_of(form, team, false)} {
  const PayoffScale scale(form.chances, form.objective);
  center = scale.median();
  range = scale.interval();
  const double roundings_of_a_sum = kRoundingsOfAReach + 2.0 * form.leaf_count();
  for (const Index outcome : form.leaf_outcomes) {
    const double chance = form.chances[outcome];
    double size = 0;
    for (const int member : team) size += std::abs(form.payoff(outcome, member));
    values.push_back(chance * (form.objective[outcome] - center));
    roundings.push_back(kRoundoff * (roundings_of_a_sum * std::abs(values.back()) +
                                     static_cast<double>(team.size() - 1) * chance * size));
  }
}

double TeamGame::to_objective(int side, double most) const {
  // The range also stands in for NaN.
  if (side == 0) return std::min(range.high, most == 0 ? center : std::nextafter(center + most, HUGE_VAL));
  return std::max(range.low, most == 0 ? center : std::nextafter(center - most, -HUGE_VAL));
}

SideTape::SideTape(const TeamGame::Side& side, const BranchingBudget& budget, const Poll& poll,
                   const Admit& admit) {
  const GameForm& form = side.form;
  if (side.is_single()) {
    // Each sequence is the entry of its number.
    const PlayerTree& tree = form.players[0];
    for (Index set = 0; set < tree.infoset_count(); ++set)
      tape.split(tree.infosets[set].parent, 0, set, tree.infosets[set].actions);
    leaf_entries = form.leaf_sequences;
    return;
  }
  TupleTape tuples = compile_plays(form, budget, poll, admit);
  leaf_entries.reserve(form.leaf_count());
  for (Index leaf = 0; leaf < form.leaf_count(); ++leaf)
    leaf_entries.push_back(tuples.entry_of(form.sequences_of(leaf)));
  tape = std::move(tuples.tape);
}

}  // namespace correq
