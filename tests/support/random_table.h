#pragma once

#include <random>

#include "support/example_games.h"

namespace correq {

using PayoffPairs = std::vector<std::vector<std::array<double, 2>>>;

/// Integers from 0 to 99. Player 2's payoffs lose `opposition` times player 1's.
inline PayoffPairs random_table(std::uint64_t seed, std::size_t rows, std::size_t columns,
                                double opposition = 0) {
  std::mt19937_64 random(seed);
  PayoffPairs table(rows, std::vector<std::array<double, 2>>(columns));
  for (auto& row : table) {
    for (auto& [first, second] : row) {
      first = static_cast<double>(random() % 100);
      second = static_cast<double>(random() % 100) - opposition * first;
    }
  }
  return table;
}

/// A table of any number of players, with a list of payoffs for each, in the order of an array in C.
struct PayoffArrays {
  std::vector<int> actions;
  std::vector<std::vector<double>> payoffs{};

  std::size_t cell_of(const History& moves) const {
    std::size_t cell = 0;
    for (std::size_t player = 0; player < moves.size(); ++player)
      cell = cell * actions[player] + moves[player];
    return cell;
  }

  HistoryGame game() const {
    const auto rule = [shape = actions](const History& moves) {
      const auto player = static_cast<int>(moves.size());
      return player < std::ssize(shape) ? Node::decision(player, 0, shape[player]) : Node::end();
    };
    const auto pay = [arrays = *this](const History& moves, int player) {
      return arrays.payoffs[player][arrays.cell_of(moves)];
    };
    const auto paying_rule = [rule, pay, players = actions.size()](const History& moves) {
      return moves.size() < players ? rule(moves) : Node::end(pay(moves, 0), players > 1 ? pay(moves, 1) : 0);
    };
    return HistoryGame(paying_rule).with_players(static_cast<int>(actions.size()), pay);
  }
};

/// Integers from 0 to `levels` - 1.
inline PayoffArrays random_arrays(std::uint64_t seed, const std::vector<int>& actions, int levels = 100) {
  std::mt19937_64 random(seed);
  std::size_t cells = 1;
  for (const int count : actions) cells *= count;
  PayoffArrays arrays{actions, std::vector(actions.size(), std::vector<double>(cells))};
  for (std::vector<double>& own : arrays.payoffs) {
    for (double& payoff : own) payoff = static_cast<double>(random() % levels);
  }
  return arrays;
}

}  // namespace correq
