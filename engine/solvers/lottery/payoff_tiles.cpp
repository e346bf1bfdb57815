#include "solvers/lottery/payoff_tiles.h"

#include <algorithm>

#include "base/hash.h"
#include "base/pacing.h"

namespace correq {

// Takes the first row that is left, and joins it with those that share most of its columns.
class PayoffTiles::Packer {
 public:
  Packer(const GameForm& form, int player, const Groups<Index>& leaves, std::span<const double> payoffs,
         std::span<const Index> starts, const Poll& poll, const Admit& admit, PayoffTiles& out)
      : form_(form),
        player_(player),
        leaves_(leaves),
        payoffs_(payoffs),
        starts_(starts),
        pacer_(poll),
        admit_(admit),
        out_(out),
        is_packed_(leaves.size()),
        votes_(leaves.size()) {}

  void run() {
    number_columns();
    for (Index row = 0; row < leaves_.size(); ++row) {
      if (is_packed_[row] || leaves_[row].empty()) continue;
      choose_rows(row);
      list_columns();
      if (rows_.size() > 1 && kTileRows * columns_.size() > kMostPadding * cells_) {
        rows_.resize(1);
        list_columns();
      }
      write_tile();
    }
    if (out_.part_starts_.back() < out_.tiles_.size()) out_.part_starts_.push_back(out_.tiles_.size());
  }

 private:
  // These bound the search for like rows, which would otherwise be cubic in a table's side.
  static constexpr std::size_t kSampledColumns = 16;
  static constexpr std::size_t kRowsTried = 64;
  // The most payoffs that a tile may hold for each that it needs.
  static constexpr std::size_t kMostPadding = 4;
  static constexpr double kPartWork = 20'000;

  // In the order of their first leaves, which gives like subgames like tiles.
  void number_columns() {
    admit_(std::uint64_t{form_.leaf_count()} * 4 * sizeof(Index));
    column_of_.assign(form_.leaf_count(), 0);
    std::size_t columns = 1;
    for (int other = 0; other < form_.player_count(); ++other) {
      if (other == player_) continue;
      IndexMap longer;
      for (Index leaf = 0; leaf < form_.leaf_count(); ++leaf) {
        pacer_.advance(1);
        make_room(longer, admit_);
        column_of_[leaf] =
            longer.insert(pack(column_of_[leaf], form_.sequences_of(leaf)[other]), to_index(longer.size()))
                .first;
      }
      columns = longer.size();
    }
    column_leaves_ = Groups<Index>(columns, [&](const auto& add) {
      for (Index leaf = 0; leaf < form_.leaf_count(); ++leaf) add(column_of_[leaf], leaf);
    });
    skipped_.resize(columns);
    places_.resize(columns, kNone);
  }

  Index row_of(Index leaf) const { return form_.sequences_of(leaf)[player_]; }

  void choose_rows(Index seed) {
    const std::span<const Index> own = leaves_[seed];
    const std::size_t samples = std::min(own.size(), kSampledColumns);
    is_packed_[seed] = true;
    rows_.clear();
    for (std::size_t sample = 0; sample < samples; ++sample) {
      const Index column = column_of_[own[sample * own.size() / samples]];
      const std::span<const Index> all = column_leaves_[column];
      Index& first = skipped_[column];
      while (first < all.size() && is_packed_[row_of(all[first])]) ++first;
      for (const Index leaf : all.subspan(first, std::min(all.size() - first, kRowsTried))) {
        const Index row = row_of(leaf);
        if (!is_packed_[row] && leaves_[row].size() <= 2 * own.size() && votes_[row]++ == 0)
          rows_.push_back(row);
      }
    }
    std::ranges::sort(rows_, {}, [&](Index row) { return std::pair(kNone - votes_[row], row); });
    std::size_t alike = 0;
    for (const Index row : rows_) alike += 3 * std::size_t{std::exchange(votes_[row], 0)} >= samples ? 1 : 0;
    rows_.resize(std::min(alike, kTileRows - 1));
    std::ranges::sort(rows_);
    rows_.insert(rows_.begin(), seed);
  }

  void list_columns() {
    for (const Index column : columns_) places_[column] = kNone;
    columns_.clear();
    cells_ = 0;
    for (const Index row : rows_) {
      cells_ += leaves_[row].size();
      for (const Index leaf : leaves_[row]) {
        if (std::exchange(places_[column_of_[leaf]], 0) == kNone) columns_.push_back(column_of_[leaf]);
      }
    }
    std::ranges::sort(columns_);
    for (Index place = 0; place < columns_.size(); ++place) places_[columns_[place]] = place;
    pacer_.advance(cells_);
  }

  void write_tile() {
    matrix_.assign(columns_.size(), {});
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      is_packed_[rows_[i]] = true;
      for (const Index leaf : leaves_[rows_[i]])
        matrix_[places_[column_of_[leaf]]].by_row[i] +=
            payoffs_[form_.leaf_outcomes[leaf] * form_.players.size() + player_];
    }
    make_room(out_.tiles_, 1, admit_);
    make_room(out_.columns_, columns_.size() * (out_.others_ + 1), admit_);
    const Tile tile{out_.rows_.size(), out_.columns_.size(), out_.row_payoffs_.size(), to_index(rows_.size()),
                    to_index(columns_.size())};
    out_.tiles_.push_back(tile);
    for (const Index row : rows_) out_.rows_.push_back(starts_[player_] + row);
    if (tile.rows == 1) make_room(out_.row_payoffs_, columns_.size(), admit_);
    for (std::size_t place = 0; place < columns_.size(); ++place) {
      const std::span<const Index> sequences = form_.sequences_of(column_leaves_[columns_[place]].front());
      for (int other = 0; other < form_.player_count(); ++other) {
        if (other != player_) out_.columns_.push_back(starts_[other] + sequences[other]);
      }
      tile.rows == 1 ? out_.row_payoffs_.push_back(matrix_[place].by_row[0])
                     : out_.columns_.push_back(share(matrix_[place]));
    }
    out_.work_ += 4 + tile.rows + static_cast<double>(tile.columns * (1 + out_.others_)) / 2;
    if (out_.work_ > kPartWork * static_cast<double>(out_.part_starts_.size()))
      out_.part_starts_.push_back(out_.tiles_.size());
  }

  Index share(const ColumnPayoffs& payoffs) {
    std::vector<ColumnPayoffs>& stored = out_.column_payoffs_;
    const Index next = to_index(stored.size());
    make_room(known_, admit_);
    const auto [known, is_new] = known_.insert(hash_items(payoffs.by_row), next);
    if (!is_new && stored[known] == payoffs) return known;
    make_room(stored, 1, admit_);
    stored.push_back(payoffs);
    return next;
  }

  const GameForm& form_;
  int player_;
  const Groups<Index>& leaves_;
  std::span<const double> payoffs_;
  std::span<const Index> starts_;
  Pacer pacer_;
  const Admit& admit_;
  PayoffTiles& out_;

  std::vector<Index> column_of_;
  Groups<Index> column_leaves_;
  /// For each column: how many of its first leaves are known to be packed, and its place in the current tile.
  std::vector<Index> skipped_;
  std::vector<Index> places_;
  std::vector<bool> is_packed_;
  std::vector<Index> votes_;
  /// From the hash of a column's payoffs to their place.
  IndexMap known_;

  /// The current tile.
  std::vector<Index> rows_;
  std::vector<Index> columns_;
  std::size_t cells_ = 0;
  std::vector<ColumnPayoffs> matrix_;
};

PayoffTiles::PayoffTiles(const GameForm& form, int player, const Groups<Index>& leaves,
                         std::span<const double> payoffs, std::span<const Index> starts, const Poll& poll,
                         const Admit& admit)
    : others_(form.players.size() - 1) {
  Packer(form, player, leaves, payoffs, starts, poll, admit, *this).run();
}

}  // namespace correq
