#pragma once

#include <array>

#include "base/hash.h"

namespace correq {

template <class... Values>
std::uint64_t hash_of(std::uint64_t state, Values... values) {
  return hash_items(std::array{static_cast<std::uint64_t>(values)...}, state);
}

}  // namespace correq
