#pragma once

#include <cstdint>

#include "support/history_game.h"

namespace correq {

struct StagedGameShape {
  int stages = 2;
  /// Of eight ways to end a stage, about this many lead to another.
  int continuing = 4;
  int max_actions = 2;
  /// Whether all subgames of a stage have the same shape.
  bool repeats = false;
  bool names_public_states = false;
};

/// A seeded game with triangles in some of its public subgames. In each stage the players may get private
/// types, and then move. Afterwards both learn all that happened, or only some of it, or one learns more.
HistoryGame staged_game(std::uint64_t seed, const StagedGameShape& shape = {});

}  // namespace correq
