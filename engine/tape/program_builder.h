#pragma once

#include "correq/concept.h"
#include "tape/shard_class.h"

namespace correq {

/// The most that `Program::products` can hold, without building it.
std::uint64_t count_products(const Shape& shape, Concept solution_concept);

/// The program of `classes[index]`, whose children must have theirs.
Program build_program(const std::vector<ShardClass>& classes, Index index, Concept solution_concept);

}  // namespace correq
