#include "compile/shards/shape_table.h"

#include <algorithm>

#include "base/hash.h"

namespace correq {

const InternedShape& ShapeTable::intern(Shape shape) {
  std::uint64_t hash = hash_items(shape.leaves, reinterpret_cast<std::uintptr_t>(shape.stub.get()));
  for (const Treeplex& player : shape.players) hash = hash_items(player.infosets, hash);
  for (const Link& link : shape.links) {
    hash = hash_items(link.sequences[0], hash_items(link.sequences[1], hash + link.child));
  }
  for (;; ++hash) {
    std::unique_lock lock(mutex_);
    const auto [number, is_new] = numbers_.insert(hash, to_index(shapes_.size()));
    if (is_new) {
      InternedShape added{{}, number, shape.stub ? shape.stub->size.leaves : shape.leaves.size(), 0};
      for (const Link& link : shape.links) {
        added.leaves += shapes_[link.child].leaves;
        added.height = std::max(added.height, shapes_[link.child].height + 1);
      }
      added.shape = std::move(shape);
      return shapes_.emplace_back(std::move(added));
    }
    const InternedShape& known = shapes_[number];
    lock.unlock();
    if (known.shape == shape) return known;
  }
}

const InternedShape& ShapeTable::intern(std::shared_ptr<const Stub> stub) {
  Shape shape;
  shape.players = stub->inherited;
  for (int player = 0; player < 2; ++player) {
    shape.inherited_sets[player] = shape.players[player].infoset_count();
    shape.inherited_sequences[player] = shape.players[player].sequence_count();
  }
  shape.stub = std::move(stub);
  return intern(std::move(shape));
}

ShapeTable::Classes ShapeTable::take_classes(Index root) {
  Classes taken;
  std::vector<ShardClass>& classes = taken.classes;
  classes.reserve(shapes_.size());
  std::vector<Index> numbers(shapes_.size(), kNone);
  const auto add = [&](const auto& self, Index interned) -> Index {
    if (numbers[interned] != kNone) return numbers[interned];
    Shape& shape = shapes_[interned].shape;
    for (Link& link : shape.links) link.child = self(self, link.child);
    classes.emplace_back().shape = std::move(shape);
    taken.interned.push_back(interned);
    return numbers[interned] = to_index(classes.size() - 1);
  };
  add(add, root);
  classes.back().instances = 1;
  for (auto parent = classes.rbegin(); parent != classes.rend(); ++parent) {
    for (Link& link : parent->shape.links) {
      link.first_instance = classes[link.child].instances;
      classes[link.child].instances = to_index(std::size_t{link.first_instance} + parent->instances);
    }
  }
  return taken;
}

}  // namespace correq
