#pragma once

#include "base/work.h"
#include "solvers/teams/side_lottery.h"

namespace correq {

/// The replies of one side's members together. Each function takes what every leaf is worth to the side, if
/// all its members play for it.
class JointReplies {
 public:
  /// A pure strategy for each member.
  using Profile = std::vector<Strategy>;

  struct Reply {
    Profile profile{};
    double worth = -HUGE_VAL;
  };

  struct Proof {
    Reply best{};
    /// No reply is worth more.
    double bound = HUGE_VAL;
    bool is_complete = true;
  };

  /// The side's form must outlive it.
  explicit JointReplies(const GameForm& side) : side_(side) {}

  /// For each leaf, 1 or 0.
  std::vector<double> reaches(const Profile& profile) const;

  /// Lets the members reply best in turn, until none gains. That finds local maxima only. Each of the
  /// `starts` is a random profile, or one of the parents. Returns the distinct ends, the best first.
  std::vector<Reply> climb(std::span<const double> worths, std::span<const Profile* const> parents,
                           int starts, std::uint64_t seed, Work& work) const;

  Proof prove_by_tape(std::span<const double> worths, const SideTape& tape, Work& work) const;

  /// By an integer program, of which `known` is a solution: the tuples' flows, with each member's own whole.
  Proof prove_by_program(std::span<const double> worths, const Reply& known, Work allowance, const Poll& poll,
                         const Admit& admit, Work& work) const;

 private:
  double worth_of(const Profile& profile, std::span<const double> worths) const;
  Reply climb_from(Profile profile, int first_member, std::span<const double> worths,
                   std::span<const Index> leaves, Work& work) const;

  const GameForm& side_;
};

}  // namespace correq
