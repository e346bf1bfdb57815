#pragma once

#include <cmath>
#include <vector>

#include "judge/criteria/scales.h"

namespace correq {

/// Values outside these intervals are moved to their ends. That makes another game, whose bound proves
/// nothing.
struct Clipping {
  static constexpr Interval kNothing{-HUGE_VAL, HUGE_VAL};
  /// Empty if nothing is clipped.
  std::vector<Interval> players{};
  Interval objective = kNothing;

  bool is_active() const { return !players.empty(); }
  Interval of_player(int player) const { return is_active() ? players[player] : kNothing; }
};

/// Raises payoffs far below the others to just below them. Such a game usually has the same equilibria and is
/// far easier. Inactive if there are none. `objective` has a value for each outcome, or is empty.
Clipping clip_far_payoffs(const std::vector<Outcome>& outcomes, const std::vector<double>& objective,
                          const Scales& scales);
Clipping clip_far_payoffs(const GameForm& form, const Scales& scales);

}  // namespace correq
