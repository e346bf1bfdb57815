#pragma once

#include "compile/tape/live_part.h"
#include "games/forms/lottery.h"
#include "judge/criteria/evaluation.h"
#include "solvers/teams/team_game.h"

namespace correq {

/// A lottery of one side's members. A draw follows the tape from its root; a set without a split on the way
/// takes its first action, and a split without a set only chooses among profiles.
struct SideLottery {
  /// It reads each leaf.
  LivePart part;
  /// The worst objective, for this side, that any lottery of the other can leave.
  double secures = 0;

  /// For each leaf, how likely the members are to play for it.
  std::vector<double> reaches() const;

  void archive(Archive& archive) { archive.keep(part, secures); }
};

/// The team's lottery and that of the others, drawn independently.
struct TeamAnswer {
  std::array<std::shared_ptr<const SideLottery>, 2> sides;

  double guarantee() const { return sides[0]->secures; }
  double bound() const { return sides[1]->secures; }

  /// With that lottery if it secures more than the side's own.
  TeamAnswer improved(int side, std::shared_ptr<const SideLottery> lottery) const;

  /// How likely each leaf is, chance included.
  std::vector<double> leaf_probabilities(const GameForm& form) const;
};

/// Everybody takes the first action, which secures no more than the worst leaf.
TeamAnswer first_actions(const TeamGame& game);

/// The profiles are pure, and have a strategy for each member.
LivePart part_of_profiles(const GameForm& side, const Lottery& lottery);

/// What a lottery secures for its side, by the other's best reply on its tape.
double secured_against(const TeamGame& game, int side, const LivePart& lottery, const SideTape& other);

/// Its objective is the guarantee. Nobody has a trigger, so all gains are 0.
Judgement judge_teams(const GameForm& form, const TeamAnswer& answer, const ByUnit& centers,
                      const Poll& poll);

}  // namespace correq
