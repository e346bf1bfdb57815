#pragma once

#include <bit>

#include "base/index_map.h"
#include "games/forms/sequence_form.h"

namespace correq {

/// Numbers outcomes in the order in which they are first met.
class OutcomeNumbers {
 public:
  /// Appends the outcome if it is new. `outcomes` must have no others than those that were met.
  Index meet(const Outcome& outcome, std::vector<Outcome>& outcomes) {
    const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
    std::uint64_t key = bits(outcome.chance) ^ std::rotl(bits(outcome.payoffs[0]), 21) ^
                        std::rotl(bits(outcome.payoffs[1]), 42);
    for (;; key += 0x9E3779B97F4A7C15ULL) {
      const auto [index, is_new] = numbers_.insert(key, to_index(outcomes.size()));
      if (is_new) outcomes.push_back(outcome);
      if (is_new || outcomes[index] == outcome) return index;
    }
  }

  /// The number of each of `others`.
  std::vector<Index> meet_all(const std::vector<Outcome>& others, std::vector<Outcome>& outcomes) {
    std::vector<Index> numbers;
    numbers.reserve(others.size());
    for (const Outcome& outcome : others) numbers.push_back(meet(outcome, outcomes));
    return numbers;
  }

 private:
  IndexMap numbers_;
};

}  // namespace correq
