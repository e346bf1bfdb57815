#pragma once

#include <cstdint>

namespace correq {

/// Totals over some shards, of what the routines compute.
struct TapeSize {
  std::uint64_t shards = 0;
  std::uint64_t leaves = 0;
  std::uint64_t entries = 0;
  std::uint64_t shares = 0;
  std::uint64_t products = 0;
  std::uint64_t replies = 0;
  std::uint64_t triggers = 0;

  TapeSize& operator+=(const TapeSize& other) {
    shards += other.shards;
    leaves += other.leaves;
    entries += other.entries;
    shares += other.shares;
    products += other.products;
    replies += other.replies;
    triggers += other.triggers;
    return *this;
  }

  /// An estimate for a pass, in operations on single numbers.
  std::uint64_t cost() const { return products + 3 * entries + 4 * replies; }
};

}  // namespace correq
