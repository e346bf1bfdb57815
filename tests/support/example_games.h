#pragma once

#include "support/history_game.h"

namespace correq {

/// Figure 1 of Farina and Sandholm (2020): player 1 sees a coin and moves, then player 2 moves.
enum class SecondPlayerSees { kNothing, kCoin, kAction };
HistoryGame figure1_game(SecondPlayerSees sees);

/// A simultaneous move; `payoffs[row][column]` is {u1, u2}.
HistoryGame matrix_game(const std::vector<std::vector<std::array<double, 2>>>& payoffs);

}  // namespace correq
