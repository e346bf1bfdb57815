#include "compile/polytope/tuple_table.h"

#include <algorithm>

#include "base/hash.h"

namespace correq {

std::pair<Index, bool> TupleTable::insert(std::span<const Index> tuple, const Admit& admit) {
  const auto [key, known] = probe(tuple);
  if (known != kNone) return {known, false};
  make_room(numbers_, admit);
  make_room(items_, width_, admit);
  items_.insert(items_.end(), tuple.begin(), tuple.end());
  return numbers_.insert(key, to_index(numbers_.size()));
}

std::pair<std::uint64_t, Index> TupleTable::probe(std::span<const Index> tuple) const {
  // A pair is its own key, which spares a look at the items.
  const bool is_pair = width_ == 2;
  for (std::uint64_t key = is_pair ? pack(tuple[0], tuple[1]) : hash_items(tuple);; ++key) {
    const Index number = numbers_.find(key);
    if (number == kNone || is_pair || std::ranges::equal((*this)[number], tuple)) return {key, number};
  }
}

}  // namespace correq
