#pragma once

#include "base/index_map.h"
#include "base/pacing.h"

namespace correq {

/// Maps the numbers in a file to indices. Most files count upwards, and for them an array is smaller than a
/// hash map and spares a cache miss for each node.
class NumberMap {
 public:
  /// kNone if the number is absent.
  Index find(std::int64_t number) const {
    const auto key = static_cast<std::uint64_t>(number);
    return key < dense_.size() && dense_[key] != kNone ? dense_[key] : sparse_[key % kParts].find(key);
  }

  /// Returns the number's index, and whether it is the one just offered.
  std::pair<Index, bool> insert(std::int64_t number, Index value, Pacer& pacer) {
    if (const Index known = find(number); known != kNone) return {known, false};
    const auto key = static_cast<std::uint64_t>(number);
    if (key > 8 * ++size_) return sparse_[key % kParts].insert(key, value);
    pacer.extend(dense_, key + 1, kNone);
    dense_[key] = value;
    return {value, true};
  }

 private:
  /// Each grows on its own, and so between two polls.
  static constexpr std::size_t kParts = 61;

  std::vector<Index> dense_;
  std::vector<IndexMap> sparse_ = std::vector<IndexMap>(kParts);
  std::size_t size_ = 0;
};

}  // namespace correq
