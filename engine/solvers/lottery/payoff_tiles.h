#pragma once

#include "games/forms/game_form.h"
#include "solvers/lottery/lane_kernels.h"

namespace correq {

/// One player's leaves, packed into tiles. Columns with equal payoffs share them, so that those of a game
/// with repeats stay in the cache.
///
/// Invariants: each sequence that has a leaf is a row of exactly one tile, and no other sequence is a row.
class PayoffTiles {
 public:
  PayoffTiles() = default;
  /// `payoffs` are laid out as the form's. `starts` has each player's first place in one array of all
  /// sequences, by which rows and columns are named. `leaves` are those of each of the player's sequences.
  PayoffTiles(const GameForm& form, int player, const Groups<Index>& leaves, std::span<const double> payoffs,
              std::span<const Index> starts, const Poll& poll, const Admit& admit);

  /// Parts are of similar cost, and write to different rows.
  std::size_t parts() const { return part_starts_.size() - 1; }

  void find_values(const LaneKernels& kernels, std::size_t part, std::span<const Valuation> profiles) const {
    kernels.tile_values(
        std::span(tiles_).subspan(part_starts_[part], part_starts_[part + 1] - part_starts_[part]),
        {others_, rows_.data(), columns_.data(), column_payoffs_.data(), row_payoffs_.data()}, profiles);
  }

  /// Of all parts together, in about nanoseconds.
  double work() const { return work_; }

 private:
  class Packer;

  std::size_t others_ = 0;
  std::vector<Tile> tiles_;
  std::vector<Index> rows_;
  std::vector<Index> columns_;
  std::vector<ColumnPayoffs> column_payoffs_;
  std::vector<double> row_payoffs_;
  std::vector<std::size_t> part_starts_{0};
  double work_ = 0;
};

}  // namespace correq
