#pragma once

#include "run/checkpoint/checkpoint_header.h"
#include "run/checkpoint/instance_arrays.h"
#include "run/checkpoint/state_layout.h"

namespace correq {

/// A shard of the game in memory, or none.
struct ShardPlace {
  Index shard_class = kNone;
  Index instance = 0;
};

using ShardWriter = std::function<void(Index shard_class, Index instance, std::span<const double> values)>;

/// Where the instances of a file's class belong in a game.
struct ClassPlaces {
  Index instances = 0;
  std::array<Index, kStoredDomains> slots{};
  /// For each instance. If empty: the same instance of `whole_class`, which may be none.
  std::vector<ShardPlace> shards{};
  Index whole_class = kNone;
  SlotPlaces slot_places{};

  ShardPlace of(Index instance) const {
    return shards.empty() ? ShardPlace{whole_class, instance} : shards[instance];
  }
  bool has_any(const InstanceRange& range) const;
};

/// Of the solver's fields, and then of any one.
std::size_t value_bytes(const CheckpointHeader& header);
inline std::size_t value_bytes(Field field, std::size_t usual) {
  return field == Field::kHeld ? sizeof(double) : usual;
}

void write_field(BlockWriter& out, const CompiledGame& game, const CheckpointHeader& header, Field field,
                 const ShardReader& read);

/// The fields of one file, in their order.
class StoredValues {
 public:
  /// `in` is at the first field.
  StoredValues(std::shared_ptr<BlockReader> in, std::size_t value_bytes, std::vector<ClassPlaces> classes)
      : in_(std::move(in)), width_(value_bytes), classes_(std::move(classes)) {}

  void load_field(Field field, const ShardWriter& write, const Poll& poll);
  void skip_field(Field field) { skip_array(*in_, parts_of(field)); }

 private:
  std::vector<ArrayPart> parts_of(Field field) const;

  std::shared_ptr<BlockReader> in_;
  std::size_t width_;
  std::vector<ClassPlaces> classes_;
};

}  // namespace correq
