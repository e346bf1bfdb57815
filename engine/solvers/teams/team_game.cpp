#include "solvers/teams/team_game.h"

#include <cmath>
#include <limits>

#include "games/forms/payoff_scale.h"

namespace correq {
namespace {

constexpr double kRoundoff = std::numeric_limits<double>::epsilon();

// A chance is a product of fewer factors, and a reply's worth a sum of fewer terms, than there are leaves.
double steps_of_a_sum(Index leaves) { return 8 + 3.0 * leaves; }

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
  first_limit = scale.clipping_distance(center);
  const double steps = steps_of_a_sum(form.leaf_count());
  for (const Index outcome : form.leaf_outcomes) {
    double size = 0;
    for (const int member : team) size += std::abs(form.payoff(outcome, member));
    chances.push_back(form.chances[outcome]);
    offsets.push_back(form.objective[outcome] - center);
    roundings.push_back(kRoundoff * chances.back() *
                        (steps * std::abs(offsets.back()) + static_cast<double>(team.size() - 1) * size));
  }
}

double TeamGame::raised(int side, Index leaf, double reach, double steps) const {
  const double worth = (side == 0 ? 1 : -1) * chances[leaf] * offsets[leaf];
  return reach * (worth + (roundings[leaf] + steps * kRoundoff * std::abs(worth)));
}

double TeamGame::rounding_at(double objective) const {
  return 16 * kRoundoff * steps_of_a_sum(leaf_count()) * std::abs(objective - center);
}

double TeamGame::unit(double limit) const {
  const double width = std::min(range.high - center, limit) + std::min(center - range.low, limit);
  return width > 0 ? width : 1;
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
