#pragma once

#include <algorithm>

#include "compile/shards/set_numbers.h"

namespace correq {

/// Whether two compilations of a game agree in all but the numbers of its outcomes.
inline bool have_same_classes(const CompiledGame& first, const CompiledGame& second) {
  const auto agree = [&](const ShardClass& one, const ShardClass& other) {
    if (one.shape != other.shape || one.instances != other.instances || one.tape.pairs != other.tape.pairs ||
        one.tape.operands != other.tape.operands || one.routine.products != other.routine.products)
      return false;
    for (int player = 0; player < 2; ++player) {
      for (std::size_t i = 0; i < std::size_t{one.instances} * one.shape.own_sets(player); ++i) {
        if (key_of(first, one, player, i) != key_of(second, other, player, i)) return false;
      }
    }
    return std::ranges::equal(one.outcomes, other.outcomes, [&](Index own, Index others) {
      return first.form.outcomes[own] == second.form.outcomes[others];
    });
  };
  return first.compiler == second.compiler && first.form.outcomes.size() == second.form.outcomes.size() &&
         std::ranges::equal(first.classes, second.classes, agree);
}

}  // namespace correq
