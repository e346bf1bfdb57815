#pragma once

#include <memory>
#include <vector>

#include "base/admit.h"
#include "base/poll.h"
#include "correq/game.h"

namespace correq {

/// Ends every refusal of imperfect recall.
inline constexpr const char* kRecallAdvice = "--remember splits such sets by the player's own past";

struct Remembered {
  std::shared_ptr<const Game> game;
  /// The sets that were split, and how many they became.
  std::size_t split_sets = 0;
  std::size_t pieces = 0;
};

/// Splits each information set by its player's earlier choices, which gives the coarsest refinement with
/// perfect recall. A game that has it already is returned as it is. In any other, forced moves become
/// chance's, so that they tell nothing apart. If the game numbers its sets, a set's first piece in
/// depth-first order keeps its number, and later pieces follow the player's highest. Throws as `walk_tree`
/// does.
Remembered remember(std::shared_ptr<const Game> game, const Poll& poll = never_stop,
                    const Admit& admit = admit_all);

struct SplitSet {
  int player = 0;
  /// The `Node::infoset` of a piece, and of the set that it was part of.
  std::uint64_t piece = 0;
  std::uint64_t original = 0;
};

/// Every piece of every set that was split. Empty unless `remember` made the game.
std::vector<SplitSet> split_sets_of(const Game& game);

}  // namespace correq
