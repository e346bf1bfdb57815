#include "run/checkpoint/stored_values.h"

#include <cstring>

namespace correq {
namespace {

template <class Real>
void encode_values(std::span<const double> values, char* bytes) {
  for (std::size_t slot = 0; slot < values.size(); ++slot) {
    const auto value = static_cast<Real>(values[slot]);
    std::memcpy(bytes + slot * sizeof value, &value, sizeof value);
  }
}

template <class Real>
void decode_values(const char* bytes, std::span<const Index> places, std::span<double> values) {
  for (std::size_t slot = 0; slot < values.size(); ++slot) {
    Real value = 0;
    std::memcpy(&value, bytes + slot * sizeof value, sizeof value);
    values[places.empty() ? slot : places[slot]] = value;
  }
}

}  // namespace

bool ClassPlaces::has_any(const InstanceRange& range) const {
  for (Index i = 0; i < range.count; ++i) {
    if (of(range.first + i).shard_class != kNone) return true;
  }
  return false;
}

std::size_t value_bytes(const CheckpointHeader& header) {
  return header.state.doubles ? sizeof(double) : sizeof(float);
}

void write_field(BlockWriter& out, const CompiledGame& game, const CheckpointHeader& header, Field field,
                 const ShardReader& read) {
  const std::size_t width = value_bytes(field, value_bytes(header));
  const auto encode = width == sizeof(double) ? encode_values<double> : encode_values<float>;
  std::vector<ArrayPart> parts;
  for (Index index = 0; index < game.classes.size(); ++index)
    parts.push_back({game.classes[index].instances, slot_count(game, index, domain_of(field)) * width});
  write_array(out, parts, [&](const InstanceRange& range, char* bytes) {
    std::vector<double> values(parts[range.shard_class].bytes_each / width);
    for (Index i = 0; i < range.count; ++i) {
      read(range.shard_class, range.first + i, values);
      encode(values, bytes + i * values.size() * width);
    }
  });
}

std::vector<ArrayPart> StoredValues::parts_of(Field field) const {
  std::vector<ArrayPart> parts;
  parts.reserve(classes_.size());
  for (const ClassPlaces& stored : classes_)
    parts.push_back({stored.instances,
                     stored.slots[static_cast<std::size_t>(domain_of(field))] * value_bytes(field, width_)});
  return parts;
}

void StoredValues::load_field(Field field, const ShardWriter& write, const Poll& poll) {
  const auto domain = static_cast<std::size_t>(domain_of(field));
  const std::size_t width = value_bytes(field, width_);
  const auto decode = width == sizeof(double) ? decode_values<double> : decode_values<float>;
  read_array(
      *in_, parts_of(field),
      [&](const InstanceRange& range) { return classes_[range.shard_class].has_any(range); },
      [&](const InstanceRange& range, const char* bytes) {
        poll();
        const ClassPlaces& stored = classes_[range.shard_class];
        std::vector<double> values(stored.slots[domain]);
        for (Index i = 0; i < range.count; ++i) {
          const auto [shard_class, instance] = stored.of(range.first + i);
          if (shard_class == kNone) continue;
          decode(bytes + i * values.size() * width, stored.slot_places[domain], values);
          write(shard_class, instance, values);
        }
      });
}

}  // namespace correq
