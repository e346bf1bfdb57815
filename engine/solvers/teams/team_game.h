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

  /// What a leaf is worth to a side, if the other plays for it with this probability, and more than rounding
  /// can take from any sum of them over a tape. The probability has itself been rounded `steps` times.
  double raised(int side, Index leaf, double reach, double steps) const;

  /// The same if the other always plays for it, with the objective clipped to within `limit` of the centre.
  /// Far payoffs, such as -1e9 for "forbidden", would drown the rest in a learner or a linear program.
  double clipped_worth(int side, Index leaf, double limit) const {
    return (side == 0 ? 1 : -1) * chances[leaf] * std::clamp(offsets[leaf], -limit, limit);
  }
  /// The width of the clipped range, or 1.
  double unit(double limit) const;
  bool clips(double limit) const { return limit < std::max(range.high - center, center - range.low); }
  /// For when the clipped game's answer is not the true one's.
  static double widened(double limit) { return 1000 * limit; }

  /// About the gap that those roundings leave around this value.
  double rounding_at(double objective) const;

  /// From the most that a side's reply is worth to the objective, rounded to that side's advantage.
  double to_objective(int side, double most) const;

  Index leaf_count() const { return static_cast<Index>(offsets.size()); }

  std::array<Side, 2> sides;
  /// For each leaf: its chance, its objective less the centre, and the rounding of their product.
  std::vector<double> chances, offsets, roundings;
  double center = 0;
  /// It clips nothing in an ordinary game.
  double first_limit = HUGE_VAL;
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
