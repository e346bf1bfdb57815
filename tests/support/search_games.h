// Games with private information or many players, for the search.
#pragma once

#include <algorithm>
#include <vector>

#include "base/hash.h"
#include "support/history_game.h"

namespace correq {

/// OpenSpiel's first_sealed_auction: each bids less than a private value, and chance breaks ties.
inline HistoryGame sealed_auction(int players, int max_value) {
  const auto winners = [=](const History& history) {
    const int highest = *std::max_element(history.begin() + players, history.begin() + 2 * players);
    std::vector<int> tied;
    for (int player = 0; player < players; ++player) {
      if (history[players + player] == highest) tied.push_back(player);
    }
    return tied;
  };
  const auto rule = [=](const History& history) {
    const int bidder = static_cast<int>(history.size()) - players;
    if (bidder < 0) return Node::chance(max_value);
    if (bidder < players) return Node::decision(bidder, history[bidder], history[bidder] + 1);
    return bidder == players ? Node::chance(static_cast<int>(winners(history).size())) : Node::end();
  };
  return HistoryGame(rule).with_players(players, [=](const History& history, int player) {
    return winners(history)[history.back()] == player ? history[player] + 1.0 - history[players + player] : 0;
  });
}

/// Each player learns a private type, and all move at once; with one type, it is a table. Payoffs are seeded
/// whole numbers below 100, but about one in `forbidden_every` is -1e9.
inline HistoryGame random_types(std::uint64_t seed, int players, int types, int actions,
                                int forbidden_every = 0) {
  const auto rule = [=](const History& history) {
    const int mover = static_cast<int>(history.size()) - players;
    if (mover < 0) return Node::chance(types);
    return mover < players ? Node::decision(mover, history[mover], actions) : Node::end();
  };
  return HistoryGame(rule).with_players(players, [=](const History& history, int player) {
    const std::uint64_t hash = hash_items(history, seed * kMaxPlayers + player);
    return forbidden_every > 0 && (hash >> 32U) % forbidden_every == 0 ? -1e9
                                                                       : static_cast<double>(hash % 100);
  });
}

}  // namespace correq
