#pragma once

#include "correq/concept.h"

namespace correq {

/// What a proposal is held to. A concept alone is one.
struct Standard {
  Standard(Concept notion, double allowed = 0) : solution_concept(notion), epsilon(allowed) {}

  Concept solution_concept;
  /// What each trigger may gain.
  double epsilon;
};

}  // namespace correq
