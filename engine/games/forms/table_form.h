// Games in which each player moves at most once, without seeing the others, and chance not at all.
#pragma once

#include <optional>

#include "games/forms/lottery.h"

namespace correq {

/// One player's view of a table's cells: each is an action of the player's *own*, and a choice of the *rest*.
struct TableAxis {
  std::size_t actions = 1;
  std::size_t rests = 1;
  /// From one action's cell to the next one's.
  std::size_t stride = 1;

  std::size_t own(std::size_t cell) const { return cell / stride % actions; }
  std::size_t rest(std::size_t cell) const { return cell / stride / actions * stride + cell % stride; }
  std::size_t cell(std::size_t own, std::size_t rest) const {
    return (rest / stride * actions + own) * stride + rest % stride;
  }

  /// Calls `visit(cell, own, rest)` for all cells in their order.
  template <class Visit>
  void for_each_cell(const Visit& visit) const {
    for (std::size_t first = 0, at = 0; first < rests; first += stride) {
      for (std::size_t action = 0; action < actions; ++action) {
        for (std::size_t other = first; other < first + stride; ++other) visit(at++, action, other);
      }
    }
  }

  /// Calls `visit(cell, rest)` for the cells of one action in their order.
  template <class Visit>
  void for_each_cell_of(std::size_t action, const Visit& visit) const {
    for (std::size_t other = 0, first = action * stride; other < rests; first += actions * stride) {
      for (std::size_t at = first; at < first + stride; ++at) visit(at, other++);
    }
  }
};

/// A table's cells are numbered as an array in C is, with an axis for each player.
class TableShape {
 public:
  explicit TableShape(std::span<const std::size_t> actions);

  int players() const { return static_cast<int>(axes_.size()); }
  const TableAxis& operator[](int player) const { return axes_[player]; }
  std::size_t cell_count() const { return axes_[0].actions * axes_[0].rests; }

 private:
  std::vector<TableAxis> axes_;
};

/// Whether the form is such a game. Its leaves are then its cells, in some order.
bool is_table(const GameForm& form);

/// Empty unless the game is a table. It leaves any other game at the first move that shows that.
std::optional<TableShape> table_shape_of(const Game& game, const Poll& poll = never_stop);

// The rest is for tables alone.

TableShape shape_of(const GameForm& form);

/// For each cell, its leaf's outcome.
std::vector<Index> outcomes_by_cell(const GameForm& form);
std::size_t cell_of(const GameForm& form, const TableShape& shape, std::size_t leaf);

/// The probability of each cell.
std::vector<double> cells_of(const GameForm& form, const Lottery& lottery, const Poll& poll = never_stop);

/// The other way. The player with the most actions draws, and the others' choices make the profiles.
Lottery lottery_of(const GameForm& form, std::span<const double> cells);

}  // namespace correq
