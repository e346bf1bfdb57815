#include "solvers/program/region.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace correq {
namespace {

using Points = std::vector<Point>;

constexpr std::array<Interval, 2> kSquare{{{-1, 1}, {-1, 1}}};

Support best_of(const Points& points, const Point& direction) {
  const auto score = [&](const Point& point) { return direction[0] * point[0] + direction[1] * point[1]; };
  const Point best = std::ranges::max(points, {}, score);
  return {best, score(best)};
}

RegionOracle oracle_of(const Points& points) {
  return [points](const Point& direction, const auto&) { return best_of(points, direction); };
}

Point at_angle(double angle) { return {std::cos(angle), std::sin(angle)}; }

// Up to the choice of the first vertex.
void expect_polygon(Points actual, const Points& expected, const Point& slack = {1e-7, 1e-7}) {
  ASSERT_EQ(actual.size(), expected.size());
  const auto error = [&](const Point& a, const Point& b) {
    return std::max(std::abs(a[0] - b[0]) / slack[0], std::abs(a[1] - b[1]) / slack[1]);
  };
  const auto first =
      std::ranges::min_element(actual, {}, [&](const Point& point) { return error(point, expected[0]); });
  std::rotate(actual.begin(), first, actual.end());
  for (std::size_t i = 0; i < expected.size(); ++i) EXPECT_LE(error(actual[i], expected[i]), 1) << i;
}

TEST(Region, KeepsOnlyCornersInCounterClockwiseOrder) {
  // The middles of edges come first, so that the oracle prefers them in a tie.
  const Points points{{0, -1}, {1, -0.5}, {0, 0.5}, {-1, 0}, {0, 0}, {1, 0}, {-1, 1}, {1, -1}, {-1, -1}};
  const Region region = trace_region(oracle_of(points), kSquare, 1e-6);
  EXPECT_TRUE(region.finished);
  const Points corners{{-1, -1}, {1, -1}, {1, 0}, {-1, 1}};
  expect_polygon(region.inner, corners);
  expect_polygon(region.outer, corners);
}

TEST(Region, FindsPointsAndSegments) {
  for (const Points& points : {Points{{0.3, 0.1}}, Points{{1, 1}}, Points{{-0.7, 0.7}, {0.2, -0.2}},
                               Points{{0.5, -1}, {0.5, 1}}, Points{{-0.1, 1}, {0.3, 1}}}) {
    const Region region = trace_region(oracle_of(points), kSquare, 1e-6);
    EXPECT_TRUE(region.finished);
    expect_polygon(region.inner, points);
    expect_polygon(region.outer, points);
  }
}

TEST(Region, TakesConstantPayoffs) {
  for (const double constant : {0.0, 7.0, -1e19}) {
    const Points segment{{constant, 1}, {constant, 2}};
    expect_polygon(trace_region(oracle_of(segment), {{{constant, constant}, {0, 3}}}, 1e-6).inner, segment);
    const Points point{{constant, constant}};
    const Region region = trace_region(oracle_of(point), {{{constant, constant}, {constant, constant}}}, 0);
    EXPECT_EQ(region.inner, point);
    EXPECT_EQ(region.outer, point);
  }
}

TEST(Region, ResolvesEachPlayerOnTheirOwnScale) {
  Points points;
  for (int i = 0; i < 9; ++i) points.push_back({1e19 * std::cos(0.7 * i), 1000 + std::sin(0.7 * i)});
  const Region region = trace_region(oracle_of(points), {{{-1e19, 1e19}, {999, 1001}}}, 1e13);
  expect_polygon(region.inner, points, {1e12, 1e-7});
  expect_polygon(region.outer, points, {1e12, 1e-7});
}

TEST(Region, EndsWithARoughOracleOnASmoothRegion) {
  std::mt19937_64 random(1);
  const RegionOracle rough_disc = [&](const Point& direction, const std::optional<Resolution>& resolution) {
    const double tolerance = resolution.value_or(Resolution()).sum;
    std::uniform_real_distribution noise(-3 * tolerance, 3 * tolerance);
    const double length = std::hypot(direction[0], direction[1]);
    return Support{Point{direction[0] / length + noise(random), direction[1] / length + noise(random)},
                   length + tolerance};
  };
  const Region region = trace_region(rough_disc, {{{-2, 2}, {-2, 2}}}, 1e-3);
  EXPECT_TRUE(region.finished);
  for (int i = 0; i < 100; ++i) {
    EXPECT_NEAR(best_of(region.inner, at_angle(i)).bound, 1, 1e-2);
    EXPECT_NEAR(best_of(region.outer, at_angle(i)).bound, 1.005, 0.005);
  }
}

TEST(Region, NoWeightedSumExceedsTheLargestPayoff) {
  constexpr double kLargest = 1e150;
  Points points;
  for (int i = 0; i < 60; ++i) points.push_back({kLargest * std::cos(0.1 * i), kLargest * std::sin(0.1 * i)});
  const RegionOracle checking = [&](const Point& direction, const auto&) {
    EXPECT_LE(std::abs(direction[0]) * kLargest + std::abs(direction[1]) * kLargest, kLargest);
    return best_of(points, direction);
  };
  EXPECT_EQ(trace_region(checking, {{{-kLargest, kLargest}, {-kLargest, kLargest}}}, 1e144).inner.size(), 60);
}

TEST(Region, AnEarlyStopLeavesTheRegionBetweenThePolygons) {
  Points points;
  for (int i = 0; i < 12; ++i) points.push_back(at_angle(0.5 * i));
  for (int answers = 0; answers < 15; ++answers) {
    int calls = 0;
    const RegionOracle tiring = [&](const Point& direction, const auto&) {
      const Support support = best_of(points, direction);
      return calls++ < answers ? support : Support{std::nullopt, support.bound + 0.1};
    };
    const Region region = trace_region(tiring, kSquare, 1e-6);
    EXPECT_FALSE(region.finished);
    EXPECT_EQ(calls, answers + 1);
    ASSERT_EQ(region.inner.empty(), answers == 0);
    for (int i = 0; i < 30 && answers > 0; ++i) {
      const double truth = best_of(points, at_angle(i)).bound;
      EXPECT_LE(best_of(region.inner, at_angle(i)).bound, truth + 1e-12);
      EXPECT_GE(best_of(region.outer, at_angle(i)).bound, truth - 1e-8);
    }
  }
}

}  // namespace
}  // namespace correq
