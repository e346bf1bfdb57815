#pragma once

#include "base/rational.h"
#include "solvers/tables/table.h"

namespace correq {

/// A vertex of a table's program: the cells that may be used, and one fewer deviations that bind.
struct TableVertex {
  std::vector<std::size_t> cells{};
  std::vector<std::size_t> deviations{};
  /// The most that a soft row misses is one more unknown, and takes one more deviation.
  bool misses_softly = false;
};

/// An equilibrium, and with an objective the best one, proved in rational arithmetic.
struct TableProof {
  /// They alone are rounded.
  std::vector<double> cells;
  std::vector<Rational> payoffs;
  Rational objective;
};

/// From the game's numbers as they were written. Empty if the vertex is not that, or if finding out would
/// take more than the budget. It adds to `work`. The objective must be linear.
std::optional<TableProof> prove_vertex(const Game& game, const GameForm& form, const Table& table,
                                       const TableVertex& vertex, Work budget, Work& work);

}  // namespace correq
