#pragma once

#include <algorithm>

#include "games/forms/game_form.h"

namespace correq {

/// Whether two games have the same sets, set numbers, leaves and outcomes.
inline bool have_same_form(const Game& first, const Game& second) {
  const GameForm one = expand_form(first);
  const GameForm other = expand_form(second);
  const auto is_same_tree = [&](const PlayerTree& left, const PlayerTree& right) {
    if (left.infosets != right.infosets) return false;
    for (Index set = 0; set < left.infoset_count(); ++set) {
      if (set_number(first, left, set) != set_number(second, right, set)) return false;
    }
    return true;
  };
  return std::ranges::equal(one.players, other.players, is_same_tree) &&
         one.leaf_sequences == other.leaf_sequences && one.leaf_outcomes == other.leaf_outcomes &&
         one.chances == other.chances && one.payoffs == other.payoffs;
}

}  // namespace correq
