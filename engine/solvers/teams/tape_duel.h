#pragma once

#include "base/work.h"
#include "solvers/teams/side_lottery.h"

namespace correq {

/// Two sides that minimise regret against each other, each on its own tape, with the kernels and the rule
/// that the mediator has. It uses the threads of the caller's arena.
class TapeDuel {
 public:
  using Tapes = std::array<const SideTape*, 2>;

  /// Game, tapes and poll must outlive it. The sides learn within the game's first limit.
  static std::unique_ptr<TapeDuel> make(const TeamGame& game, const Tapes& tapes, bool doubles, int threads,
                                        const Poll& poll);
  static std::uint64_t bytes_needed(const Tapes& tapes, bool doubles);

  virtual ~TapeDuel() = default;

  /// Forgets all, and from now on learns from payoffs that are clipped to this limit.
  virtual void begin(double limit) = 0;

  /// The sides learn in turn. Iterations count from 1.
  virtual void iterate(std::int64_t iteration) = 0;
  virtual Work work_of_an_iteration() const = 0;

  /// What a side's current plan, or its average, secures: in the duel's precision and within its limit, and
  /// so unproved.
  virtual double estimate(int side, bool averaged) = 0;
  /// That plan without the actions of less mass, and what it is proved to secure.
  virtual SideLottery certify(int side, bool averaged, double least_mass) const = 0;

  /// False if what it loads is of other tapes, and is left out.
  virtual bool archive(Archive& archive) = 0;
};

}  // namespace correq
