// The game's labels for a few of its sets and plays. A large game has too many to collect them all.
#pragma once

#include <map>

#include "games/forms/labels.h"
#include "results/explain/explanation.h"

namespace correq {

/// A player and a set.
using PlayerSet = std::pair<int, Index>;

class SetNames {
 public:
  SetNames(const Game& game, const Play& play, std::span<const PlayerSet> wanted, const Poll& poll);

  NamedMove move(int player, Index sequence) const;

  /// For sentences: the label in quotes, and the number where that does not tell it from its fellows.
  std::string set_words(int player, Index set) const;
  std::string action_words(int player, Index sequence) const;

 private:
  const Play& play_;
  std::map<PlayerSet, InfosetLabels> labels_;
};

/// `Sheriff`, or `Player 2` for one without a name of their own.
std::string player_words(const Game& game, int player);

/// Adds the plays that end with these sequences to the `top` likeliest, which are in falling order. `mass` is
/// their probability without chance's.
void find_plays(const Game& game, const Play& play, std::span<const Index> sequences, double mass,
                std::size_t top, std::vector<LikelyPlay>& likeliest, const Poll& poll);

}  // namespace correq
