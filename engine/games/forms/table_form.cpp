#include "games/forms/table_form.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace correq {

bool is_table(const GameForm& form) {
  const auto moves_once = [](const PlayerTree& tree) { return tree.infoset_count() == 1; };
  if (form.player_count() != 2 || !std::ranges::all_of(form.players, moves_once)) return false;
  const std::size_t cells =
      std::size_t{form.players[0].infosets[0].actions} * form.players[1].infosets[0].actions;
  // Where both always move, every cell has a leaf. So none has two.
  return form.leaf_count() == cells && std::ranges::count(form.leaf_sequences, kEmptySequence) == 0;
}

std::vector<double> cells_of(const GameForm& form, const Lottery& lottery) {
  std::vector<double> cells(form.leaf_count());
  for (const auto& [probability, strategies] : lottery.profiles) {
    const std::size_t columns = strategies[1].size() - 1;
    for (std::size_t row = 0; row + 1 < strategies[0].size(); ++row) {
      const double mass = probability * strategies[0][row + 1];
      for (std::size_t column = 0; mass > 0 && column < columns; ++column)
        cells[row * columns + column] += mass * strategies[1][column + 1];
    }
  }
  return cells;
}

Lottery lottery_of(const GameForm& form, std::span<const double> cells) {
  const std::array<std::size_t, 2> actions{form.players[0].infosets[0].actions,
                                           form.players[1].infosets[0].actions};
  const std::array<std::size_t, 2> strides{actions[1], 1};
  const int pure = actions[1] < actions[0] ? 1 : 0;
  const double total = std::accumulate(cells.begin(), cells.end(), 0.0);
  Lottery lottery;
  for (std::size_t action = 0; action < actions[pure]; ++action) {
    std::vector<Strategy> strategies{Strategy(actions[0] + 1), Strategy(actions[1] + 1)};
    Strategy& mixed = strategies[1 - pure];
    double mass = 0;
    for (std::size_t other = 0; other < actions[1 - pure]; ++other)
      mass += mixed[other + 1] = cells[action * strides[pure] + other * strides[1 - pure]];
    if (!(mass > 0)) continue;
    for (double& probability : mixed) probability /= mass;
    mixed[kEmptySequence] = strategies[pure][kEmptySequence] = strategies[pure][action + 1] = 1;
    lottery.profiles.push_back({mass / total, std::move(strategies)});
  }
  return lottery;
}

}  // namespace correq
