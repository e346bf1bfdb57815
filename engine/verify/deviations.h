#pragma once

#include "correq/concept.h"
#include "verify/proposal.h"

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

double expected_payoff(const SequenceForm& form, Proposal& proposal, int player);

/// The best of a player's deviations, the first among equals. Its gain is 0 if none pays.
Deviation best_deviation(const NumberedGame& game, Proposal& proposal, Concept solution_concept, int player,
                         const Poll& poll);

}  // namespace correq
