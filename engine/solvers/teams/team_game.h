#pragma once

#include "compile/polytope/branching.h"

namespace correq {

/// A team and the others, as two sides of a zero-sum game. Side 0 is the team. Each side maximises its
/// *worth*: the team's objective less a centre, or minus that.
struct TeamGame {
  /// The form's objective is the sum of the members' payoffs, and `team` counts from 0.
  TeamGame(const GameForm& form, std::span<const int> team);

  struct Side {
    std::vector<int> members;
    /// The members' trees and their sequences at each leaf, with one outcome for all.
    GameForm form;

    bool is_single() const { return members.size() == 1; }
  };

  /// What each leaf is worth to a side, if the other plays for it with this probability. `raised` adds more
  /// than rounding can take from any sum of them over a tape.
  double worth(int side, Index leaf, double reach) const {
    return (side == 0 ? reach : -reach) * values[leaf];
  }
  double raised(int side, Index leaf, double reach) const {
    return worth(side, leaf, reach) + reach * roundings[leaf];
  }

  /// From the most that a side's reply is worth to the objective, rounded to that side's advantage.
  double to_objective(int side, double most) const;

  Index leaf_count() const { return static_cast<Index>(values.size()); }

  std::array<Side, 2> sides;
  /// For each leaf, weighted by chance.
  std::vector<double> values, roundings;
  double center = 0;
  /// Of the objective, over the leaves that chance can reach.
  Interval range;
};

/// The tape of one side's members, on which it can be any lottery of theirs.
struct SideTape {
  /// Throws OverBudget, but never for a single player.
  SideTape(const TeamGame::Side& side, const BranchingBudget& budget, const Poll& poll, const Admit& admit);

  /// Its splits name a player by the place among the members.
  Tape tape;
  std::vector<Index> leaf_entries;
};

}  // namespace correq
