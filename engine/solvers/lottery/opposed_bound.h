#pragma once

#include <cmath>

#include "games/forms/game_form.h"

namespace correq {

/// A bound on a weighted sum of two players' payoffs, which is tight if their sum is constant.
///
/// No equilibrium pays a player less than any one strategy guarantees. Against a strategy of player 2, player
/// 1 gets at most the best response, so that strategy guarantees player 2 the least sum minus that best
/// response.
class OpposedBound {
 public:
  OpposedBound(const GameForm& form, const PlayerValues& weights);

  /// `best_responses` are against any strategies, and must not be too low.
  double operator()(const PlayerValues& best_responses) const;

 private:
  PlayerValues weights_;
  Interval sums_{HUGE_VAL, -HUGE_VAL};
};

}  // namespace correq
