#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace correq {

/// The rank of a part that has been split: its top stays in the trunk.
inline constexpr int kInTrunk = -1;

struct Load {
  double cost = 0;
  /// Parts of one kind share their classes and fill each other's lanes, so a rank should have few kinds.
  std::uint64_t kind = 0;
};

/// Shares a tree out among ranks. Part 0 is the whole. `split(part)` returns the loads of its children, which
/// become the next parts, or none if it cannot be split. Splits as little as gives an even load, and returns
/// each part's rank.
std::vector<int> balance(int ranks, const std::function<std::vector<Load>(std::size_t part)>& split);

}  // namespace correq
