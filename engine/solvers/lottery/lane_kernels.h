// The SIMD loops of the lottery method. Each adds in one fixed order, so every target gives the same bits.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "base/index.h"

namespace correq {

inline constexpr std::size_t kTileRows = 8;
inline constexpr std::size_t kLanes = 16;

/// Some of a player's sequences, the rows, whose leaves mostly follow the same sequences of the others, the
/// columns. In poker these are the deals of one public state.
struct Tile {
  /// Where its rows and its columns begin in their arrays.
  std::size_t first_row = 0;
  std::size_t first_column = 0;
  /// Only for a single row, which has a payoff of its own for each column.
  std::size_t first_payoff = 0;
  Index rows = 0;
  Index columns = 0;
};

/// Those of one column of a tile, padded with zeros.
struct alignas(kTileRows * sizeof(double)) ColumnPayoffs {
  std::array<double, kTileRows> by_row{};

  bool operator==(const ColumnPayoffs&) const = default;
};

struct TileArrays {
  /// The number of sequences in a column.
  std::size_t others = 0;
  const Index* rows = nullptr;
  /// For each column: its sequences, and unless the tile has a single row, its place in `column_payoffs`.
  const Index* columns = nullptr;
  const ColumnPayoffs* column_payoffs = nullptr;
  const double* row_payoffs = nullptr;
};

/// The values of one profile's flows. Both have a number for each sequence of every player.
struct Valuation {
  const double* flows = nullptr;
  double* values = nullptr;
};

/// Some leaves, as one player sees them. Sequences have kLanes numbers each, one for each profile.
struct LaneLeaves {
  std::size_t players = 0;
  std::size_t player = 0;
  std::size_t leaves = 0;
  /// As in GameForm, and LotteryGame::payoffs.
  const Index* leaf_sequences = nullptr;
  const Index* leaf_outcomes = nullptr;
  const double* payoffs = nullptr;
  /// For each player. `priced` may be null.
  const double* const* flows = nullptr;
  const double* const* priced = nullptr;
};

/// One set's regret matching in every lane; each pointer is to its first action.
struct LaneSet {
  std::size_t actions = 0;
  const double* worths = nullptr;
  double* regrets = nullptr;
  double* strategy = nullptr;
  /// Gains the set's expected worth.
  double* parent_worth = nullptr;
};

struct LaneKernels {
  /// values[row] = sum over columns of  payoff(row, column) * product of the flows of the column's sequences
  /// It takes one profile, or two for little more.
  void (*tile_values)(std::span<const Tile> tiles, const TileArrays& arrays,
                      std::span<const Valuation> profiles);

  /// value = sum over leaves of  own payoff * product of the others' flows
  /// With `priced`, also: worth = the same sum for each other player's payoff, with that player's priced flow
  void (*leaf_values)(std::span<const Index> leaves, const LaneLeaves& view, double* value, double* worth);

  /// cells[i] = mean over lanes of  told * values[i]
  void (*mean_products)(const double* told, const double* values, std::size_t count, double* cells);

  /// targets[i] -= weights[i] * source
  void (*scatter)(const double* weights, std::size_t count, const double* source, double* targets);

  /// target -= sum of  weights[i] * sources[i]
  void (*gather)(const double* weights, std::size_t count, const double* sources, double* target);

  /// regret = (regret + worth - expected worth) * its sign's discount. Without a positive one, the strategy
  /// stays.
  void (*match_regrets)(const LaneSet& set, double positive_discount, double negative_discount);
};

/// One for each SIMD target of this processor, the widest last.
const std::vector<LaneKernels>& available_lane_kernels();

}  // namespace correq
