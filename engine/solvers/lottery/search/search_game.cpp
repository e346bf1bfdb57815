#include "solvers/lottery/search/search_game.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace correq {
namespace {

// In units of the stakes.
constexpr double kFarPayoff = 1e4;
constexpr double kFinestResolution = 1e-12;
constexpr double kCoarsestResolution = 1e-9;

}  // namespace

SearchGame::SearchGame(const GameForm& game_form, Concept solution_concept, const ByUnit& centers,
                       const ByUnit& units, const PlayerValues& allowed_gains)
    : form(game_form), roots{0}, first_sets{0} {
  for (const PlayerTree& tree : form.players) {
    const Index root = roots.back();
    const Index first_set = first_sets.back();
    for (const Infoset& set : tree.infosets)
      sets.push_back({root + set.parent, root + set.first, set.actions});
    cell_count += for_each_trigger(solution_concept, tree, [&](const TriggerCells& own) {
      const Forest reply{first_set + own.reply.first_set, first_set + own.reply.end_set,
                         root + own.reply.first, root + own.reply.end};
      triggers.push_back(
          {root + own.told, root + own.first_head, root + own.end_head, reply, cell_count + own.first_cell});
    });
    roots.push_back(root + tree.sequence_count());
    first_sets.push_back(first_set + tree.infoset_count());
  }
  double farthest = 0;
  for (Index outcome = 0; outcome < form.outcome_count(); ++outcome) {
    const auto add = [&](double value, double center, double unit) {
      const double scaled = form.chances[outcome] > 0 ? (value - center) / (unit > 0 ? unit : 1) : 0;
      values.push_back(form.chances[outcome] * scaled);
      farthest = std::max(farthest, std::abs(scaled));
    };
    for (int player = 0; player < players(); ++player)
      add(form.payoff(outcome, player), centers.players[player], units.players[player]);
    add(form.objective.empty() ? 0 : form.objective[outcome], centers.objective, units.objective);
  }
  for (int player = 0; player < players(); ++player) {
    if (units.players[player] > 0)
      tolerance = std::min(tolerance, allowed_gains[player] / units.players[player]);
  }
  // A payoff of -1e9 deters even if it is threatened once in a billion draws. Whether the players would carry
  // out that threat shows only in gains of that order.
  resolution = farthest > kFarPayoff ? kFinestResolution
                                     : std::clamp(tolerance / 100, kFinestResolution, kCoarsestResolution);
}

double SearchGame::count_cells(const GameForm& form, Concept solution_concept) {
  double cells = 0;
  for (const PlayerTree& tree : form.players)
    cells += static_cast<double>(for_each_trigger(solution_concept, tree, [](const TriggerCells&) {}));
  return cells;
}

double SearchGame::best_reply(const TriggerCells& trigger, std::span<double> cells,
                              std::vector<Index>& reply) const {
  constexpr double kNever = -std::numeric_limits<double>::infinity();
  const auto actions_of = [&](const Infoset& set) {
    return cells.subspan(set.first - trigger.reply.first, set.actions);
  };
  if (trigger.told >= trigger.reply.first) cells[trigger.told - trigger.reply.first] = kNever;
  const double best = trigger.best_reply(sets, cells);
  // On the way down, a cell says whether the reply plays its sequence.
  for (Index index = trigger.reply.first_set; index < trigger.reply.end_set; ++index) {
    const Infoset& set = sets[index];
    const std::span<double> actions = actions_of(set);
    const auto choice = static_cast<Index>(std::ranges::max_element(actions) - actions.begin());
    std::ranges::fill(actions, 0);
    if (set.parent >= trigger.reply.first && cells[set.parent - trigger.reply.first] == 0) continue;
    actions[choice] = 1;
    reply.push_back(set.first + choice);
  }
  return best;
}

std::vector<double> SearchPrices::obeying(const SearchGame& game) const {
  std::vector<double> sums = heads;
  for (const Infoset& set : game.sets) {
    for (Index action = 0; action < set.actions; ++action) sums[set.first + action] += sums[set.parent];
  }
  return sums;
}

}  // namespace correq
