#pragma once

#include "solvers/teams/exact_weights.h"
#include "solvers/teams/joint_replies.h"

namespace correq {

/// Column generation for a team. A linear program finds the best lotteries over the profiles so far, and each
/// side's best replies to the other's are added. An exact reply also proves what that lottery secures.
///
/// The *primal* side has a column for each profile. The other has a row for each; or if it is a single
/// player, a row for each sequence, and then it needs no profiles.
class TeamColumns {
 public:
  /// Null where a side's tape is not to be had. A single player has one.
  using Tapes = std::array<const SideTape*, 2>;

  /// The game must outlive it.
  explicit TeamColumns(const TeamGame& game);

  /// One round, or a part of one. Returns the lotteries that secure more than those of `known`. If `poll` or
  /// `admit` throws, the round can be made again.
  std::array<std::optional<SideLottery>, 2> advance(const Tapes& tapes, const TeamAnswer& known,
                                                    double tolerance, const Poll& poll, const Admit& admit);

  /// No reply is left that would change the program's answer.
  bool has_ended() const { return has_ended_; }
  Work work() const { return work_; }

  void archive(Archive& archive);

 private:
  using Profile = JointReplies::Profile;

  /// What the replies to a pair of lotteries have shown.
  struct Round {
    /// The lotteries that secure more than those known.
    std::array<std::optional<SideLottery>, 2> better;
    /// The profiles that gain and are not in the pools.
    std::array<std::vector<Profile>, 2> fresh;
    bool is_complete = true;
    Work work = 0;

    bool finds_nothing() const { return is_complete && fresh[0].empty() && fresh[1].empty(); }
    double secured(int side, const TeamAnswer& known) const {
      const std::optional<SideLottery>& own = better[side];
      return own ? own->secures : known.sides[side]->secures;
    }
  };

  /// Adds to the round.
  void reply_to(const Weights& weights, const Tapes& tapes, const TeamAnswer& known, double tolerance,
                const Poll& poll, const Admit& admit, Round& round);

  bool has_pool(int side) const { return side == primal_ || !game_.sides[side].is_single(); }
  /// With the pools' profiles. Its payoffs are the primal side's, clipped, as shares of their range.
  void build_program();
  void add(int side, Profile profile);
  /// The program's lottery for a side, and its reaches.
  Lottery lottery_of(int side, const Weights& weights) const;
  std::vector<double> reaches_of(int side, const Lottery& lottery) const;
  SideLottery to_side_lottery(int side, const Lottery& lottery, const Tapes& tapes) const;

  const TeamGame& game_;
  int primal_;
  double limit_;
  std::array<JointReplies, 2> replies_;
  std::array<std::vector<Profile>, 2> pools_;
  Simplex simplex_;
  Work work_ = 0;
  std::uint64_t rounds_ = 0;
  /// For the integer programs: what the next may take, and the work at which one is due even if climbing gets
  /// on.
  Work allowance_;
  Work next_proof_;
  bool has_new_rows_ = false;
  bool has_ended_ = false;
};

}  // namespace correq
