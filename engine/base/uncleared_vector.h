#pragma once

#include <memory>
#include <type_traits>
#include <vector>

namespace correq {

template <class Item>
struct UnclearedAllocator : std::allocator<Item> {
  static_assert(std::is_trivially_copyable_v<Item>);

  UnclearedAllocator() = default;
  template <class Other>
  explicit UnclearedAllocator(const UnclearedAllocator<Other>& /*other*/) {}

  void construct(Item* /*item*/) {}
};

/// A vector whose `resize` leaves the new items unwritten. The threads that fill it then share the page
/// faults, which cost more than the writing.
template <class Item>
using UnclearedVector = std::vector<Item, UnclearedAllocator<Item>>;

}  // namespace correq
