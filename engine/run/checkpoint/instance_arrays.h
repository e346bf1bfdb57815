// An array of a checkpoint has the same number of bytes for each instance of a class. Its blocks are
// converted on the threads of the calling arena.
#pragma once

#include <functional>
#include <span>

#include "run/checkpoint/block_file.h"

namespace correq {

/// One class's part of an array.
struct ArrayPart {
  Index instances = 0;
  std::size_t bytes_each = 0;
};

/// Consecutive instances of one class.
struct InstanceRange {
  Index shard_class = 0;
  Index first = 0;
  Index count = 0;
};

void write_array(BlockWriter& out, std::span<const ArrayPart> parts,
                 const std::function<void(const InstanceRange&, char* bytes)>& fill);

/// Passes over the blocks that are not wanted.
void read_array(BlockReader& in, std::span<const ArrayPart> parts,
                const std::function<bool(const InstanceRange&)>& is_wanted,
                const std::function<void(const InstanceRange&, const char* bytes)>& take);

void skip_array(BlockReader& in, std::span<const ArrayPart> parts);

}  // namespace correq
