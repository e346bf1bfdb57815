#pragma once

#include <bit>
#include <utility>
#include <vector>

#include "base/index.h"

namespace correq {

/// A hash map from 64-bit keys to indices. The compiler looks up several keys for each leaf, so this
/// uses open addressing where std::unordered_map would allocate for each key.
class IndexMap {
 public:
  explicit IndexMap(std::size_t expected = 8)
      : cells_(std::bit_ceil(2 * expected + 2)), shift_(64 - std::countr_zero(cells_.size())) {}

  /// kNone if the key is absent.
  Index find(std::uint64_t key) const { return cells_[position(key)].value; }

  /// Returns the key's index, and whether it is the one just offered.
  std::pair<Index, bool> insert(std::uint64_t key, Index value) {
    Cell& cell = cells_[position(key)];
    if (cell.value != kNone) return {cell.value, false};
    cell = {key, value};
    if (2 * ++size_ >= cells_.size()) grow();
    return {value, true};
  }

  std::size_t size() const { return size_; }

 private:
  struct Cell {
    std::uint64_t key = 0;
    Index value = kNone;
  };

  std::size_t position(std::uint64_t key) const {
    std::size_t at = ((key ^ (key >> 29U)) * 0x9E3779B97F4A7C15ULL) >> shift_;
    while (cells_[at].value != kNone && cells_[at].key != key) at = (at + 1) & (cells_.size() - 1);
    return at;
  }

  void grow() {
    const std::vector<Cell> old = std::exchange(cells_, std::vector<Cell>(2 * cells_.size()));
    --shift_;
    for (const Cell& cell : old) {
      if (cell.value != kNone) cells_[position(cell.key)] = cell;
    }
  }

  std::vector<Cell> cells_;
  int shift_;
  std::size_t size_ = 0;
};

/// Shares keys out among several maps. It is not their own hash, whose cells a bucket would crowd into.
inline std::size_t bucket_of(std::uint64_t key, std::size_t buckets) {
  return (key * 0xD6E8FEB86659FD93ULL >> 32U) * buckets >> 32U;
}

}  // namespace correq
