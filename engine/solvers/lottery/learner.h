#pragma once

#include <memory>

#include "base/archive.h"
#include "solvers/lottery/lottery_game.h"

namespace correq {

/// One way to learn an equilibrium without a tape; docs/internals/lottery.md has the formulas. Its game must
/// outlive it.
class Learner {
 public:
  virtual ~Learner() = default;

  /// Returns each player's figures under the lottery as it then stands.
  virtual std::span<const PlayerFigures> iterate(const Poll& poll) = 0;

  /// After at least one iteration.
  virtual Lottery lottery() const = 0;
  virtual std::size_t profiles() const = 0;

  /// Of one iteration, in about nanoseconds. It is counted, so that no result depends on the clock.
  virtual double work() const = 0;

  /// Whether the next iteration begins a new average, and so loses the lottery.
  virtual bool is_about_to_restart() const { return false; }

  /// For self-play: the most that each player gets against the others' strategies, in standard units.
  virtual std::span<const double> best_responses() const { return {}; }

  virtual void archive(Archive& archive) = 0;
};

// These ask `admit` before they take memory. Only the dynamics take more as they go on.

/// Discounted or predictive counterfactual regret minimisation. Its lottery is one profile.
std::unique_ptr<Learner> make_self_play(const LotteryGame& game, bool predicts, const Admit& admit);

/// A profile in each SIMD lane, all of which learn against the same replies and multipliers.
std::unique_ptr<Learner> make_lanes(const LotteryGame& game, const Admit& admit);

/// Trigger-regret dynamics, which converge in every game. The lottery has a profile for each recent
/// iteration.
std::unique_ptr<Learner> make_dynamics(const LotteryGame& game, const Admit& admit);

}  // namespace correq
