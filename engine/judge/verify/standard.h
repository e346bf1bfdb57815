#pragma once

#include <span>
#include <vector>

#include "correq/concept.h"

namespace correq {

/// What a proposal is held to. A concept alone is one.
struct Standard {
  Standard(Concept notion, double allowed = 0) : solution_concept(notion), epsilon(allowed) {}

  Concept solution_concept;
  /// What each trigger may gain.
  double epsilon;
  /// The players who cannot disobey, counted from 0.
  std::vector<int> committed{};
  /// Each has a value for each leaf, in depth-first order, whose expectation is wanted.
  std::vector<std::span<const double>> measures{};
  /// Counted from 0. If there is one, only what its members' lottery guarantees is judged.
  std::vector<int> team{};
};

}  // namespace correq
