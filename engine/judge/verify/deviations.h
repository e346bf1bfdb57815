#pragma once

#include "judge/verify/proposal.h"
#include "judge/verify/standard.h"

namespace correq {

/// A way to stop obeying, and what it gains in expectation over the whole game.
struct Deviation {
  int player = 0;
  /// kNone is before the game.
  Index infoset = kNone;
  /// The last recommendation heard.
  Index told = kEmptySequence;
  double gain = 0;
  /// The sequences played from then on, at the sets that are reached with positive probability.
  std::vector<Index> reply{};
};

/// How one player fares under a proposal.
struct PlayerView {
  double payoff = 0;
  double stake = 0;
  /// The best single deviation, the first among equals. Its gain is 0 if none pays, unless epsilon is
  /// negative.
  Deviation best;
  /// The most to be gained by deviating at any number of triggers.
  double whole_gain = 0;
  /// The same if epsilon comes off each trigger's gain.
  double whole_gain_beyond = 0;
};

PlayerView view_of(const NumberedGame& game, Proposal& proposal, const Standard& standard, int player,
                   const Poll& poll);

}  // namespace correq
