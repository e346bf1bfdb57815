#pragma once

#include "base/admit.h"
#include "base/poll.h"
#include "compile/shards/shard_class.h"
#include "correq/concept.h"

namespace correq {

/// The last inherited sequence of each player on the way to a play.
SequencePair entrance_of(const Shape& shape, SequencePair pair);

/// The inherited pairs of the class's tape. The tapes of its parents name them all.
std::vector<SequencePair> inherited_pairs(const ShardClass& shard_class);

/// Calls `visit(class)` in parallel, for each class after its children.
void for_classes_upward(const std::vector<ShardClass>& classes, const std::function<void(Index)>& visit);

/// For each class.
struct Plays {
  /// Of its shape: its leaves, and the points at which plays enter its children.
  std::vector<std::vector<Leaf>> plays;
  /// The distinct points at which they enter the shape. The root has none.
  std::vector<std::vector<SequencePair>> entrances;
};

Plays list_plays(const std::vector<ShardClass>& classes, const Poll& poll, const Admit& admit);

/// Calls `visit`, at least once, for each pair of sequences that a payoff or a trigger reads at the shape's
/// leaves.
void for_each_read_pair(const Shape& shape, Concept solution_concept,
                        const std::function<void(SequencePair)>& visit);

}  // namespace correq
