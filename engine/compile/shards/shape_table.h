#pragma once

#include <deque>
#include <mutex>

#include "compile/shards/shard_class.h"

namespace correq {

/// A shape whose links name their children by their numbers in a ShapeTable.
struct InternedShape {
  Shape shape;
  Index number = 0;
  /// With all shards below it.
  std::uint64_t leaves = 0;
  Index height = 0;
};

/// Keeps one copy of each shape. Its numbers depend on timing.
class ShapeTable {
 public:
  /// From any thread. The result lasts until `take_classes`.
  const InternedShape& intern(Shape shape);
  const InternedShape& intern(std::shared_ptr<const Stub> stub);

  std::size_t size() const { return shapes_.size(); }

  struct Classes {
    /// With their shapes, links and numbers of instances alone.
    std::vector<ShardClass> classes;
    /// For each class, its number in the table.
    std::vector<Index> interned;
  };

  /// Numbers the classes below `root` in depth-first order, children first, and moves their shapes out.
  Classes take_classes(Index root);

 private:
  std::deque<InternedShape> shapes_;
  std::mutex mutex_;
  IndexMap numbers_;
};

}  // namespace correq
