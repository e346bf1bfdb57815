#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "base/work.h"
#include "compile/polytope/triggers.h"
#include "correq/concept.h"
#include "games/forms/lottery.h"
#include "judge/criteria/evaluation.h"

namespace correq {

/// A game as the search sees it. The sequences of all players are numbered in one range, and payoffs and
/// objective are in units of what is at stake. docs/internals/search.md has the formulas.
struct SearchGame {
  /// The form must outlive this. `allowed_gains` has the most that each player may gain at a trigger.
  SearchGame(const GameForm& game_form, Concept solution_concept, const ByUnit& centers, const ByUnit& units,
             const PlayerValues& allowed_gains);

  /// What `cell_count` would be.
  static double count_cells(const GameForm& form, Concept solution_concept);

  int players() const { return form.player_count(); }
  Index sequence_count() const { return roots.back(); }
  std::span<const Infoset> sets_of(int player) const {
    return std::span(sets).subspan(first_sets[player], first_sets[player + 1] - first_sets[player]);
  }

  /// The most that a reply earns from `cells`, which has the trigger's own and is overwritten. The reply's
  /// sequences are appended to `reply`. It never begins with the action that was told: later triggers cover
  /// that.
  double best_reply(const TriggerCells& trigger, std::span<double> cells, std::vector<Index>& reply) const;

  const GameForm& form;
  /// Each player's empty sequence and first set, and then the totals.
  std::vector<Index> roots, first_sets;
  std::vector<Infoset> sets;
  std::vector<TriggerCells> triggers;
  std::size_t cell_count = 0;
  /// For each outcome, times its chance: every player's payoff, and then the objective.
  std::vector<double> values;
  /// A gain that is small enough for any player, and one that linear programs may overlook.
  double tolerance = 1e-7;
  double resolution = 0;
};

/// Multipliers for the incentives. A mix of two is one too.
struct SearchPrices {
  explicit SearchPrices(const SearchGame& game) : cells(game.cell_count), heads(game.sequence_count()) {}

  /// For each sequence, the multipliers of all triggers for which it obeys.
  std::vector<double> obeying(const SearchGame& game) const;

  void archive(Archive& archive) { archive.keep(cells, heads); }

  /// For each cell, the trigger's multiplier times the flow of its reply.
  std::vector<double> cells;
  /// For each sequence, the multipliers of the triggers that it is a head of.
  std::vector<double> heads;
};

}  // namespace correq
