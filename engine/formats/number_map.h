#pragma once

#include "base/index_map.h"

namespace correq {

/// Maps the numbers in a file to indices. Most files count upwards, and for them an array is smaller than a
/// hash map and spares a cache miss for each node.
class NumberMap {
 public:
  /// kNone if the number is absent.
  Index find(std::int64_t number) const {
    const auto key = static_cast<std::uint64_t>(number);
    return key < dense_.size() && dense_[key] != kNone ? dense_[key] : sparse_.find(key);
  }

  /// Returns the number's index, and whether it is the one just offered.
  std::pair<Index, bool> insert(std::int64_t number, Index value) {
    if (const Index known = find(number); known != kNone) return {known, false};
    const auto key = static_cast<std::uint64_t>(number);
    if (key > 8 * ++size_) return sparse_.insert(key, value);
    if (key >= dense_.size()) dense_.resize(key + 1, kNone);
    dense_[key] = value;
    return {value, true};
  }

 private:
  std::vector<Index> dense_;
  IndexMap sparse_;
  std::size_t size_ = 0;
};

}  // namespace correq
