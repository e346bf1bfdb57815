#pragma once

#include <array>
#include <vector>

#include "base/groups.h"
#include "base/index.h"
#include "base/uncleared_vector.h"

namespace correq {

/// The most moves, chance's and forced ones included, in any play. It bounds every recursion over a game.
inline constexpr Index kMaxDepth = 2000;

inline constexpr Index kEmptySequence = 0;

struct Infoset {
  /// The player's own last move before this set.
  Index parent = kEmptySequence;
  /// The sequence of action 0. Those of the other actions follow it.
  Index first = 0;
  Index actions = 0;
  /// Orders sets in time: the most moves that precede a node of the set, and greater than its parent's.
  Index depth = 0;

  bool operator==(const Infoset&) const = default;
};

/// One player's decisions. A set comes after the set of its parent sequence.
struct Treeplex {
  std::vector<Infoset> infosets;
  /// For each sequence; kNone for the empty one.
  std::vector<Index> infoset_of{kNone};

  /// Returns the new set's index.
  Index add(Index parent, Index actions, Index depth);
  Index sequence_count() const { return static_cast<Index>(infoset_of.size()); }
  Index infoset_count() const { return static_cast<Index>(infosets.size()); }
  /// The player's previous set, or kNone.
  Index previous(Index infoset) const { return infoset_of[infosets[infoset].parent]; }
  /// For each sequence, the sets that it is the parent of.
  Groups<Index> children() const;
  Treeplex first_sets(Index count) const;
  /// Raises each depth above that of the previous set.
  void make_depths_increase();

  bool operator==(const Treeplex&) const = default;
};

using Treeplexes = std::array<Treeplex, 2>;
using SequencePair = std::array<Index, 2>;

/// The pair in which `player` has the sequence `own`.
inline SequencePair make_pair_for(int player, Index own, Index other) {
  return player == 0 ? SequencePair{own, other} : SequencePair{other, own};
}

struct Outcome {
  /// The product of chance's probabilities on the way to the leaf.
  double chance = 1;
  std::array<double, 2> payoffs{};

  bool operator==(const Outcome&) const = default;
};

struct Leaf {
  SequencePair sequences{};
  Index outcome = 0;

  bool operator==(const Leaf&) const = default;
};

/// All that equilibria depend on. Sets and leaves are in depth-first order of first appearance.
struct SequenceForm {
  Treeplexes players;
  /// `Node::infoset` of each set.
  std::array<std::vector<std::uint64_t>, 2> keys;
  UnclearedVector<Leaf> leaves;
  /// Leaves share equal outcomes.
  std::vector<Outcome> outcomes;
};

struct Interval {
  double low = 0;
  double high = 0;

  double width() const { return high - low; }
};

Interval payoff_interval(const std::vector<Outcome>& outcomes, int player);

/// The wider of the two players' ranges, over the leaves that chance can reach. Shifting one player's
/// payoffs, which changes no equilibrium, leaves it as it is.
double payoff_range(const std::vector<Outcome>& outcomes);

}  // namespace correq
