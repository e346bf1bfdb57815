#pragma once

#include <array>
#include <span>
#include <vector>

#include "base/admit.h"
#include "correq/game.h"

namespace correq {

/// An index for each player, such as a sequence, without allocation.
class Tuple {
 public:
  /// All are 0.
  explicit Tuple(std::size_t size) : size_(size) {}
  explicit Tuple(std::span<const Index> items) : size_(items.size()) {
    std::ranges::copy(items, items_.begin());
  }
  /// With one item replaced.
  Tuple(std::span<const Index> items, int player, Index own) : Tuple(items) { items_[player] = own; }

  Index& operator[](std::size_t player) { return items_[player]; }
  operator std::span<const Index>() const { return {items_.data(), size_}; }

 private:
  std::array<Index, kMaxPlayers> items_{};
  std::size_t size_;
};

/// Numbers tuples of one width in the order of their arrival.
class TupleTable {
 public:
  explicit TupleTable(std::size_t width) : width_(width) {}

  /// Returns the tuple's number, and whether it is new. It must not lie in the table's own memory.
  std::pair<Index, bool> insert(std::span<const Index> tuple, const Admit& admit);
  /// kNone if it is absent.
  Index find(std::span<const Index> tuple) const { return probe(tuple).second; }

  Index size() const { return static_cast<Index>(numbers_.size()); }
  int width() const { return static_cast<int>(width_); }
  std::span<const Index> operator[](std::size_t number) const { return {&items_[number * width_], width_}; }

 private:
  /// The key that the tuple has or would get, and its number.
  std::pair<std::uint64_t, Index> probe(std::span<const Index> tuple) const;

  std::size_t width_;
  std::vector<Index> items_;
  IndexMap numbers_;
};

}  // namespace correq
