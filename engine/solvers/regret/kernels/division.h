#pragma once

#include "base/groups.h"
#include "base/poll.h"
#include "compile/shards/shard_class.h"

namespace correq {

/// The rows and decisions of a divisible routine, cut into pieces that threads may run at once.
///
/// Invariant: the pieces of one list write different numbers, and each number gets its terms in the order of
/// the undivided routine. So no result depends on the division.
struct Division {
  /// A row, and the place of a leaf in it.
  using RowLeaf = std::array<Index, 2>;

  /// The decisions that lie equally deep in their players' trees.
  struct Level {
    /// Those of the decisions that are not last.
    Groups<Index> rows;
    /// Those with one parent stay together.
    Groups<Index> decisions;
  };

  Groups<Index> inherited_rows, last_rows;
  /// From the top.
  std::vector<Level> levels;
  /// For each series of one player's rows, the leaves by ranges of an opponent's sequences. These tell the
  /// entries of the gradient apart.
  std::vector<Groups<RowLeaf>> products;
};

Division divide(const ShardClass& shard_class, int threads, const Poll& poll);

/// At most, with the scratch for making it.
std::uint64_t bytes_to_divide(const ShardClass& shard_class);

}  // namespace correq
