#pragma once

#include <optional>
#include <vector>

#include "base/poll.h"
#include "games/forms/lottery.h"

namespace correq {

/// A smaller game, in which a player acts alike at twins: sets that nothing strategic tells apart, such as
/// hands that differ only in their suits. Its equilibria are equilibria of the whole game. The converse
/// fails, so it serves the search and never the bound.
struct MergedTwins {
  /// A lottery of the whole game, with each profile averaged over the twins.
  Lottery merge(const Lottery& lottery, const GameForm& whole) const;
  /// The other way.
  Lottery spread(const Lottery& lottery) const;

  GameForm form;
  /// For each player and sequence of the whole game, the sequence here.
  std::vector<std::vector<Index>> sequences;
};

/// Empty if no set has a twin.
std::optional<MergedTwins> merge_twins(const GameForm& whole, const Poll& poll = never_stop,
                                       const Admit& admit = admit_all);

}  // namespace correq
