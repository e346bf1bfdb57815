// Which information sets are connected, from the definition. The solver has a quicker search of its own,
// whose mistakes this one must not share.
#pragma once

#include <optional>
#include <vector>

#include "base/pacing.h"
#include "games/forms/sequence_form.h"

namespace correq {

/// Two sets, one of each player, are connected when some play passes through both. Asking about every set
/// visits each leaf once for each of player 1's moves before it. The form and the poll must outlive this.
class PlainConnections {
 public:
  /// For each player, two sets that follow the same sequence. Player 1's first is connected to both of player
  /// 2's, and player 1's second to player 2's first.
  using TriangleSets = std::array<std::array<Index, 2>, 2>;

  PlainConnections(const SequenceForm& form, const Poll& poll);

  /// The sets of player 2 that are connected to a set of player 1, in ascending order.
  std::vector<Index> connected_to(Index set);
  std::optional<TriangleSets> find_triangle();

 private:
  std::optional<TriangleSets> find_triangle_among(std::span<const Index> siblings);

  const Treeplexes& players_;
  Pacer pacer_;
  Groups<Index> children_;
  /// For each sequence of player 1, player 2's sequence at each leaf where it is player 1's.
  Groups<Index> endings_;
  /// By player 2's set; all false between calls.
  std::vector<bool> is_found_;
};

}  // namespace correq
