#pragma once

#include <cstdint>

#include "support/history_game.h"

namespace correq {

struct PublicGameShape {
  int depth = 7;
  /// Whether a hidden move may delay the next, so that a set's nodes lie at several depths.
  bool is_uneven = false;
};

/// A seeded, triangle-free game that names its public states and their shapes. Moves are hidden, seen in
/// part, or seen; some are forced, and hidden ones may end the game.
HistoryGame public_game(std::uint64_t seed, const PublicGameShape& shape = {});

}  // namespace correq
