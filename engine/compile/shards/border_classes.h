// The two kinds of class at the cut of a game that is spread over ranks.
#pragma once

#include "compile/shards/shard_class.h"

namespace correq {

/// The root above these classes, or interned shapes.
Shape gateway_above(std::span<const Index> children);

/// Gives it the entries and the routine that its parent reads.
void complete_stub(ShardClass& stub);

/// Gives the last class a routine that does nothing, with separate positions for all that its children
/// inherit.
void complete_gateway(std::vector<ShardClass>& classes);

}  // namespace correq
