// The one spelling of each public enumerator, in flags, configs, JSON, messages and checkpoints.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>

#include "correq/solve.h"

namespace correq {

// Each table is in the order of its enumerators.
constexpr auto names_of(Concept) { return std::array{"efce", "efcce", "nfcce", "ce"}; }
constexpr auto names_of(Method) { return std::array{"auto", "regret", "lp", "lottery"}; }
constexpr auto names_of(Preset) { return std::array{"auto", "cfr+"}; }
constexpr auto names_of(Precision) { return std::array{"auto", "f32", "f64"}; }
constexpr auto names_of(Average) { return std::array{"auto", "yes", "no"}; }
constexpr auto names_of(Selection) { return std::array{"none", "entropy", "gini"}; }
constexpr auto names_of(Phase) { return std::array{"compiling", "loading", "solving", "saving"}; }
constexpr auto names_of(Status) {
  return std::array{"converged", "iteration_limit", "time_limit", "interrupted",
                    "stalled",   "unproven",        "infeasible"};
}

template <class Enum>
const char* name_of(Enum value) {
  return names_of(value).at(static_cast<std::size_t>(value));
}

template <class Enum>
std::optional<Enum> find_named(std::string_view name) {
  const auto names = names_of(Enum{});
  const auto found = std::ranges::find(names, name);
  return found == names.end() ? std::nullopt : std::optional(static_cast<Enum>(found - names.begin()));
}

}  // namespace correq
