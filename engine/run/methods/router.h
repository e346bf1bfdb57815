// Which methods apply to a game and a goal. docs/reference/methods.md says it in words.
#pragma once

#include "run/methods/method.h"

namespace correq {

std::span<const MethodEntry> all_methods();

/// Null if there is none of that name.
const MethodEntry* find_method(std::string_view name);

/// For the finder of an answer. One that a later correq had is taken for the first.
const MethodEntry& method_named(std::string_view name);

struct Entrant {
  const MethodEntry* method = nullptr;
  Bid bid{};
};

/// In the order of `all_methods`, and never empty. It reads nothing but its arguments.
std::vector<Entrant> route(const Traits& traits, const Options& options);

/// When a method that has not begun is due; see Bid.
Work first_due(const Bid& bid, bool has_equilibrium);

/// The one that has the first turn.
const Entrant& first_of(std::span<const Entrant> entrants);

/// As in Result, for an answer by that method.
const char* compiler_of(const Problem& problem, const MethodEntry& method, bool is_plan);

/// The same for the method that has the first turn.
const char* first_compiler(const Problem& problem, const Options& options);

}  // namespace correq
