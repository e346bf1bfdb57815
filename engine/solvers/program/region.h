#pragma once

#include <functional>
#include <optional>

#include "games/forms/sequence_form.h"

namespace correq {

/// A number for each player.
using Point = std::array<double, 2>;

/// The answer to maximising a weighted sum of the payoffs over the equilibria.
struct Support {
  /// Of the best equilibrium that was found. Empty if the search stopped short, which ends the tracing.
  std::optional<Point> payoffs;
  /// No exact equilibrium has a larger sum.
  double bound = 0;
  /// What each player has at stake under that equilibrium.
  Point stakes{};
};

/// How accurate an answer must be: in each player's payoff, and in the weighted sum.
struct Resolution {
  Point players{};
  double sum = 0;
};

/// The sizes of the weights in `direction` add up to just under 1. Without a resolution, that of the answer
/// should follow its stakes.
using RegionOracle =
    std::function<Support(const Point& direction, const std::optional<Resolution>& resolution)>;

/// Both polygons run counter-clockwise, without repeated or collinear vertices. One vertex is a point, and
/// two are a segment.
struct Region {
  /// Each vertex is an answer of the oracle. Empty if it gave none.
  std::vector<Point> inner;
  /// What the bounds leave: every exact equilibrium lies in it, to a hundredth of the tolerance.
  std::vector<Point> outer;
  /// Whether no edge of `inner` can move further.
  bool finished = false;
  /// The coarser of the two axes' resolutions.
  double tolerance = 0;
};

/// Finds the payoff pairs of all equilibria, by maximising along the normals of the edges found so far until
/// none moves. `payoffs` has each player's `payoff_interval`. `tolerance` is for the player with the wider
/// one, and shrinks in proportion for the other. Without it, each axis is resolved to `share` of the most
/// that its player has at stake in the four extreme equilibria.
Region trace_region(const RegionOracle& oracle, const std::array<Interval, 2>& payoffs,
                    std::optional<double> tolerance, double share = 0);

}  // namespace correq
