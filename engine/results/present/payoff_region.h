#pragma once

#include <array>
#include <vector>

#include "correq/solve.h"

namespace correq {

/// The payoff pairs that a concept can reach. Both polygons run counter-clockwise.
struct PayoffRegion {
  /// Each is the payoffs of an equilibrium, within the tolerance.
  std::vector<std::array<double, 2>> vertices;
  /// Every exact equilibrium lies in this polygon, also if the search stopped early.
  std::vector<std::array<double, 2>> outer_vertices;
  Status status = Status::kInterrupted;
  Method method = Method::kAuto;
  double tolerance = Result::kUnknown;
  /// Whose payoffs the two axes are, counted from 0.
  std::array<int, 2> players{0, 1};
  /// As in Result.
  std::string proof{};
};

}  // namespace correq
