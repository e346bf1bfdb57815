#pragma once

#include <functional>
#include <optional>
#include <span>

#include "base/poll.h"
#include "games/forms/sequence_form.h"

namespace correq {

/// Two sibling sets of each player, `sets[player]`, such that player 1's first is connected to both of
/// player 2's, and player 1's second to player 2's first.
struct Triangle {
  std::array<std::array<Index, 2>, 2> sets{};
};

/// Two information sets, one of each player, are connected when some play passes through both.
///
/// Calls `visit(set of player 1, the sets of player 2 connected to it)` once for each set, in time linear
/// in the number of connected pairs and without storing them. Returns a triangle if the game has one.
std::optional<Triangle> visit_connections(const Treeplexes& players, std::span<const Leaf> leaves,
                                          const std::function<void(Index, std::span<const Index>)>& visit,
                                          const Poll& poll = never_stop);

/// The sizes in the table of Farina and Sandholm (2020), both players together.
struct Census {
  std::uint64_t infosets = 0;
  std::uint64_t connected_pairs = 0;
  std::uint64_t sequences = 0;
  std::uint64_t relevant_pairs = 0;
  std::uint64_t terminals = 0;
  /// The operations that `decompose` emits. Meaningless if there is a triangle.
  std::uint64_t scaled_extensions = 0;
  std::optional<Triangle> triangle;
};

Census take_census(const Treeplexes& players, std::span<const Leaf> leaves, const Poll& poll = never_stop);

inline Census take_census(const SequenceForm& form, const Poll& poll = never_stop) {
  return take_census(form.players, form.leaves, poll);
}

}  // namespace correq
