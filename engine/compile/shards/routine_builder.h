#pragma once

#include "base/poll.h"
#include "compile/polytope/branching.h"
#include "compile/shards/shard_class.h"
#include "correq/concept.h"

namespace correq {

/// The most that `Routine::products` can hold, without building it.
std::uint64_t count_products(const Shape& shape, Concept solution_concept);

/// The routine of `classes[index]`, whose children must have theirs.
Routine build_routine(const std::vector<ShardClass>& classes, Index index, Concept solution_concept,
                      const Poll& poll = never_stop);

/// The same for the only class of a game whose shape is whole.
Routine build_routine(const std::vector<ShardClass>& classes, const TupleTape& tuples,
                      Concept solution_concept, const Poll& poll = never_stop);

}  // namespace correq
