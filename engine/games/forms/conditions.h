// Linear conditions as users write them, such as `u1 - u2 <= 3`. docs/guide/goals.md has the syntax.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "games/forms/sequence_form.h"

namespace correq {

inline constexpr std::size_t kMaxConditions = 16;

/// The payoffs at their weights, plus the expected value by leaf, are at least `least`, or equal to it.
struct Condition {
  /// As written, with long lists cut short.
  std::string text{};
  /// Up to the last player whom it names.
  std::vector<double> weights{};
  /// In depth-first order, or empty.
  std::vector<double> leaf_values{};
  Interval leaf_range{};
  double least = 0;
  bool is_equation = false;
  /// The weights and then `least`, as fractions, for exact arithmetic.
  std::vector<std::string> fractions{};

  /// Its largest weight, which turns what it misses into payoff units; 1 if it has none.
  double unit() const;
};

/// Throws InputError, which points at the place of the fault.
Condition parse_condition(std::string_view text);

/// The trimmed parts between semicolons and line ends, without the empty ones.
std::vector<std::string> split_conditions(std::string_view text);

}  // namespace correq
