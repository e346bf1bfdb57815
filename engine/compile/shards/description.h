#pragma once

#include "base/admit.h"
#include "base/poll.h"
#include "compile/shards/shape_table.h"
#include "compile/shards/shard_tree.h"

namespace correq {

struct DescribedShard {
  const InternedShape* shape = nullptr;
  /// The form's number for each inherited sequence that leads to the shard; kNone for the others.
  std::array<std::vector<Index>, 2> inherited;

  bool operator==(const DescribedShard&) const = default;
};

/// What each shard of a tree holds, in the form's order.
struct Description {
  Groups<Index> children;
  std::array<Groups<Index>, 2> sets;
  Groups<Index> leaves;
  /// A shard loses its `inherited` when its parent is described.
  std::vector<DescribedShard> shards;
};

/// Finds the shape of each shard, in parallel. `known` is empty or has an item for each shard: those with a
/// shape keep it. The root gets one only `with_root`.
Description describe_shards(const SequenceForm& form, const ShardTree& tree,
                            std::vector<DescribedShard> known, bool with_root, ShapeTable& table,
                            const Poll& poll, const Admit& admit);

}  // namespace correq
