// What distinguishes the instances of a class, while the classes are not yet known.
#pragma once

#include <optional>

#include "base/admit.h"
#include "base/poll.h"
#include "compile/shards/shard_class.h"

namespace correq {

/// The outcomes and keys of some consecutive shards.
struct Slab {
  std::vector<Index> outcomes;
  std::array<std::vector<std::uint64_t>, 2> keys;
};

/// Those of a subtree of shards, each shard before its children. The top's shape tells where each begins.
using Contents = std::vector<Slab>;

/// Moves them to the end of `contents`. Small slabs are joined.
void append(Contents& contents, Contents more);

/// Gives the classes' outcomes and keys their sizes.
void make_room_for_contents(std::vector<ShardClass>& classes, const Poll& poll, const Admit& admit);

/// Then fills them in, the outcomes by their new `numbers`.
void pour(const Contents& contents, std::span<const Index> numbers, std::vector<ShardClass>& classes,
          const Poll& poll);

/// The least key that two sets of the player have, if any.
std::optional<std::uint64_t> find_repeated_key(const Contents& contents, int player, const Poll& poll);

}  // namespace correq
