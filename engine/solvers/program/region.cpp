#include "solvers/program/region.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace correq {
namespace {

using Polygon = std::vector<Point>;

Point difference(const Point& a, const Point& b) { return {a[0] - b[0], a[1] - b[1]}; }
double dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1]; }
Point between(const Point& a, const Point& b, double share) {
  return {a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])};
}

// Of length 1, and to the right of the way from a to b.
Point outward_normal(const Point& a, const Point& b) {
  const double length = std::hypot(b[0] - a[0], b[1] - a[1]);
  return {(b[1] - a[1]) / length, (a[0] - b[0]) / length};
}

double distance_to_segment(const Point& point, const Point& a, const Point& b) {
  const Point way = difference(b, a);
  const double share = a == b ? 0 : std::clamp(dot(difference(point, a), way) / dot(way, way), 0.0, 1.0);
  const Point rest = difference(point, between(a, b, share));
  return std::hypot(rest[0], rest[1]);
}

// Andrew's monotone chain.
Polygon convex_hull(Polygon points) {
  std::ranges::sort(points);
  points.erase(std::unique(points.begin(), points.end()), points.end());
  if (points.size() < 3) return points;
  Polygon hull;
  for (int side = 0; side < 2; ++side) {
    const std::size_t start = hull.size();
    for (const Point& point : points) {
      while (hull.size() >= start + 2 &&
             dot(outward_normal(hull[hull.size() - 2], point), difference(hull.back(), point)) <= 0) {
        hull.pop_back();
      }
      hull.push_back(point);
    }
    hull.pop_back();
    std::ranges::reverse(points);
  }
  return hull;
}

// Drops vertices, the least telling first, while all of them stay within `slack` of what is left.
Polygon simplify(const Polygon& polygon, double slack) {
  std::vector<std::size_t> kept(polygon.size());
  std::iota(kept.begin(), kept.end(), 0);
  const auto loss = [&](std::size_t position) {
    const std::size_t from = kept[(position + kept.size() - 1) % kept.size()];
    const std::size_t to = kept[(position + 1) % kept.size()];
    double largest = 0;
    for (std::size_t i = (from + 1) % polygon.size(); i != to; i = (i + 1) % polygon.size()) {
      largest = std::max(largest, distance_to_segment(polygon[i], polygon[from], polygon[to]));
    }
    return largest;
  };
  while (kept.size() > 1) {
    std::vector<double> losses(kept.size());
    for (std::size_t position = 0; position < kept.size(); ++position) losses[position] = loss(position);
    const auto least = std::ranges::min_element(losses);
    if (*least > slack) break;
    kept.erase(kept.begin() + (least - losses.begin()));
  }
  Polygon result;
  for (const std::size_t index : kept) result.push_back(polygon[index]);
  return result;
}

// Keeps the part where the product with `normal` is at most `bound`.
Polygon clip(const Polygon& polygon, const Point& normal, double bound) {
  Polygon result;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Point& next = polygon[(i + 1) % polygon.size()];
    const double here = dot(normal, polygon[i]) - bound;
    const double there = dot(normal, next) - bound;
    if (here <= 0) result.push_back(polygon[i]);
    if ((here <= 0) != (there <= 0)) result.push_back(between(polygon[i], next, here / (here - there)));
  }
  return result;
}

// First finds each player's best and worst payoff. Then works in coordinates in which the box around those
// starts at 0 and both players' tolerances are 1.
class RegionTracer {
 public:
  RegionTracer(const RegionOracle& oracle, const std::array<Interval, 2>& payoffs,
               std::optional<double> tolerance)
      : oracle_(oracle), box_(payoffs) {
    if (!tolerance) return;
    const double widest = std::max(payoffs[0].width(), payoffs[1].width());
    const auto shrunk = [&](int player) {
      return widest > 0 ? *tolerance * (payoffs[player].width() / widest) : 0;
    };
    wanted_ = Point{shrunk(0), shrunk(1)};
    set_coordinates(*wanted_);
  }

  Region trace(double share) {
    std::vector<Support> extremes;
    const bool has_extremes = find_extremes(extremes);
    Point wanted = wanted_.value_or(Point{});
    for (const Support& extreme : extremes) {
      for (int player = 0; player < 2 && !wanted_; ++player)
        wanted[player] = std::max(wanted[player], share * extreme.stakes[player]);
    }
    set_coordinates(wanted);
    for (const Support& extreme : extremes) add(to_coordinates(extreme.payoffs.value_or(Point{})));
    const bool finished = has_extremes && push_edges();
    return {to_payoffs(simplify(inner_, 1)), to_payoffs(simplify(convex_hull(outer_), 4 * kMargin)), finished,
            std::ranges::max(wanted)};
  }

 private:
  // Added to each bound, so that rounding cannot cut a point or a segment away.
  static constexpr double kMargin = 2e-3;
  // Relative to the payoffs' size. It keeps their rounding below the margin.
  static constexpr double kFinestUnit = 5e-13;
  // Below 1, so that rounding cannot lift a weighted sum above the largest payoff allowed.
  static constexpr double kTotalWeight = 1 - 0x1p-49;

  void set_coordinates(const Point& wanted) {
    Point corner{};
    for (int player = 0; player < 2; ++player) {
      const Interval& interval = box_[player];
      const double size = std::max(std::abs(interval.low), std::abs(interval.high));
      origin_[player] = interval.low;
      // A payoff that never varies can have any unit, but the weights must stay finite.
      unit_[player] = wanted[player] > 0 || interval.width() > 0
                          ? std::max(wanted[player], kFinestUnit * size)
                          : std::max({size, wanted[1 - player], box_[1 - player].width(), 1e-150});
      corner[player] = interval.width() / unit_[player];
    }
    outer_ = {{0, 0}, {corner[0], 0}, corner, {0, corner[1]}};
  }

  bool find_extremes(std::vector<Support>& extremes) {
    for (const double sign : {1.0, -1.0}) {
      for (int player = 0; player < 2; ++player) {
        Point direction{};
        direction[player] = sign;
        const Support found =
            oracle_(direction, wanted_ ? std::optional(resolution(unit_[player])) : std::nullopt);
        Interval& side = box_[player];
        (sign > 0 ? side.high : side.low) = std::clamp(sign * found.bound, side.low, side.high);
        if (!found.payoffs) return false;
        extremes.push_back(found);
      }
    }
    return true;
  }

  Resolution resolution(double unit_of_sum) const { return {{unit_[0] / 2, unit_[1] / 2}, unit_of_sum / 2}; }

  Point to_coordinates(const Point& payoffs) const {
    const Point offset = difference(payoffs, origin_);
    return {offset[0] / unit_[0], offset[1] / unit_[1]};
  }

  // Each new vertex lies over 1 from all before it, so this ends however rough the oracle is.
  bool push_edges() {
    std::set<std::array<Point, 2>> asked;
    for (std::size_t i = 0; inner_.size() > 1 && i < inner_.size();) {
      const Point from = inner_[i];
      const Point to = inner_[(i + 1) % inner_.size()];
      ++i;
      if (!asked.insert({from, to}).second) continue;
      const Point normal = outward_normal(from, to);
      const std::optional<Point> found = ask(normal);
      if (!found) return false;
      if (dot(normal, difference(*found, from)) <= 1) continue;
      add(*found);
      i = 0;
    }
    return true;
  }

  void add(const Point& point) {
    inner_.push_back(point);
    inner_ = convex_hull(std::move(inner_));
  }

  std::optional<Point> ask(const Point& normal) {
    const double unit = kTotalWeight / (std::abs(normal[0]) / unit_[0] + std::abs(normal[1]) / unit_[1]);
    const Point direction{normal[0] / unit_[0] * unit, normal[1] / unit_[1] * unit};
    const auto [payoffs, bound, stakes] = oracle_(direction, resolution(unit));
    if (std::isfinite(bound))
      outer_ = clip(outer_, normal, (bound - dot(direction, origin_)) / unit + kMargin);
    return payoffs ? std::optional(to_coordinates(*payoffs)) : std::nullopt;
  }

  Polygon to_payoffs(Polygon polygon) const {
    for (Point& point : polygon) {
      point = {origin_[0] + unit_[0] * point[0], origin_[1] + unit_[1] * point[1]};
    }
    return polygon;
  }

  const RegionOracle& oracle_;
  /// Holds every exact equilibrium.
  std::array<Interval, 2> box_;
  std::optional<Point> wanted_;
  Point origin_{};
  Point unit_{};
  Polygon inner_;
  Polygon outer_;
};

}  // namespace

Region trace_region(const RegionOracle& oracle, const std::array<Interval, 2>& payoffs,
                    std::optional<double> tolerance, double share) {
  return RegionTracer(oracle, payoffs, tolerance).trace(share);
}

}  // namespace correq
