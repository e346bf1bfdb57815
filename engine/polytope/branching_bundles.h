#pragma once

#include "polytope/branching_meter.h"

namespace correq {

/// The conjunctions that stay together while the compiler branches. It always branches on a topmost set, so
/// what is left of a player's sequence is either nothing or all that lies from one set down. A bundle holds
/// the conjunctions that agree in this for both players.
struct Bundles {
  /// Branching on a bundle's set hands some of its conjunctions to `bundle` under `action`.
  struct Step {
    Index action = 0;
    Index bundle = 0;
  };

  /// The pairs that are read. Bundle i, for i below their number, is the finished conjunction `pairs[i]`.
  std::vector<SequencePair> pairs;
  /// For each bundle and player, the next set to decide, or kNone. Player 2's sets are numbered after
  /// player 1's.
  std::vector<std::array<Index, 2>> sets;
  /// For each player and bundle.
  std::array<Groups<Step>, 2> steps;
  /// The bundles before any branching.
  std::vector<Index> roots;
};

/// The first pair is that of the two empty sequences.
Bundles bundle_conjunctions(const Treeplexes& players, std::span<const Leaf> leaves, Concept solution_concept,
                            BranchingMeter& meter);

}  // namespace correq
