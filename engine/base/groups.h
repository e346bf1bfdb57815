#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "base/uncleared_vector.h"

namespace correq {

/// Items sorted into numbered groups, in one array.
template <class Item>
class Groups {
 public:
  Groups() = default;
  /// `starts` has each group's position in `items`, then their number.
  Groups(std::vector<std::size_t> starts, UnclearedVector<Item> items)
      : starts_(std::move(starts)), items_(std::move(items)) {}

  /// A stable counting sort. `each(add)` is called twice, and must call `add(group, item)` for the same
  /// items both times.
  template <class Each>
  Groups(std::size_t groups, const Each& each) : starts_(groups + 2) {
    each([&](std::size_t group, const Item&) { ++starts_[group + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    items_.resize(starts_.back());
    each([&](std::size_t group, const Item& item) { items_[starts_[group + 1]++] = item; });
    starts_.pop_back();
  }

  std::span<const Item> operator[](std::size_t group) const {
    return {items_.data() + starts_[group], items_.data() + starts_[group + 1]};
  }
  std::size_t size() const { return starts_.size() - 1; }
  std::size_t item_count() const { return items_.size(); }

 private:
  std::vector<std::size_t> starts_{0};
  UnclearedVector<Item> items_;
};

}  // namespace correq
