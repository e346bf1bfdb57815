#pragma once

#include "base/poll.h"
#include "compile/shards/shard_class.h"
#include "compile/shards/shard_tree.h"

namespace correq {

struct Classification {
  /// Without tapes and routines. A class comes after those of its children, so the root's is last.
  std::vector<ShardClass> classes;
  /// For each shard of the tree.
  std::vector<Index> class_of;
};

/// Sorts the shards into classes, in parallel; the result does not depend on the number of threads.
Classification classify(const SequenceForm& form, const ShardTree& tree, const Poll& poll,
                        const Admit& admit = admit_all);

}  // namespace correq
