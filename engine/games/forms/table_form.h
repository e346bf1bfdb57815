// Games in which each of two players moves once, without seeing the other.
#pragma once

#include "games/forms/lottery.h"

namespace correq {

/// Whether the form is such a game, with no chance. Its leaves are then its *cells*, in some order.
bool is_table(const GameForm& form);

/// For a table, whose cells are numbered row by row.
inline std::size_t cell_of(const GameForm& form, std::size_t leaf) {
  const std::span<const Index> sequences = form.sequences_of(leaf);
  return std::size_t{sequences[0] - 1} * form.players[1].infosets[0].actions + sequences[1] - 1;
}

/// The probability of each cell.
std::vector<double> cells_of(const GameForm& form, const Lottery& lottery);

/// The other way: a profile for each row in use, or for each column if there are fewer columns than rows.
Lottery lottery_of(const GameForm& form, std::span<const double> cells);

}  // namespace correq
