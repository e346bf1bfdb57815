#include <gtest/gtest.h>

#include "judge/criteria/scales.h"
#include "judge/criteria/stopping.h"

namespace correq {
namespace {

PayoffScale scale_of(const std::vector<double>& values) {
  return {std::vector<Outcome>(values.size()), values};
}

TEST(PayoffScale, IgnoresWhatLiesFarFromThePlan) {
  for (const double forbidden : {-1e4, -1e9, -1e150}) {
    const PayoffScale scale = scale_of({forbidden, 0, 1, 3, 5});
    EXPECT_EQ(scale.stake(1, 0), 2);
    EXPECT_TRUE(scale.is_badly_scaled());
    EXPECT_EQ(scale.stake(1, -forbidden / 2), -forbidden / 2);
  }
  // Most of the values are forbidden ones.
  EXPECT_EQ(scale_of({-1e9, -1e9 + 1, -1e9 + 2, -1e9 + 3, 0, 1}).stake(1, 0), 2);
  std::vector<double> doubling{1};
  while (doubling.size() < 200) doubling.push_back(2 * doubling.back());
  EXPECT_LT(scale_of(doubling).stake(4, 0), 16);
  EXPECT_TRUE(scale_of(doubling).is_badly_scaled());
}

TEST(PayoffScale, StaysNearTheRangeOfOrdinaryPayoffs) {
  std::vector<double> values;
  for (int i = 0; i <= 1000; ++i) values.push_back(i + 0.4 * std::sin(i));
  const PayoffScale scale = scale_of(values);
  EXPECT_FALSE(scale.is_badly_scaled());
  for (const double value : values) {
    EXPECT_GT(scale.stake(value, 0), 400);
    EXPECT_LE(scale.stake(value, 1e9), scale.interval().width());
  }
  EXPECT_GT(scale_of({0, 0.3, 0.1 + 0.2, 1}).stake(0.3, 0), 0.5);
  EXPECT_EQ(scale_of({7}).stake(7, 0), 0);
}

TEST(PayoffScale, LeavesOutImpossibleLeaves) {
  const PayoffScale scale({{0.5, {1, 0}}, {0.5, {3, 0}}, {0, {-1e9, 0}}}, 0);
  EXPECT_EQ(scale.interval().width(), 2);
  EXPECT_FALSE(scale.is_badly_scaled());
}

Assessment assessed(const Options& options, const PlayerValues& violations, const PlayerValues& gains) {
  return {.evaluation = {std::ranges::max(violations), {}, 0, violations, gains},
          .tolerances = tolerances_of(accuracy_of(options), {{1e6, 1}})};
}

TEST(Tolerances, HoldEachPlayerToTheirOwnStake) {
  EXPECT_TRUE(assessed({}, {0.9, 0.9e-6}, {99, 99e-6}).passes());
  EXPECT_FALSE(assessed({}, {1.1, 0}, {1.1, 0}).passes());
  EXPECT_FALSE(assessed({}, {0, 0}, {0, 101e-6}).passes());
  const Assessment narrow = assessed({}, {0.5, 2e-6}, {0.5, 2e-6});
  EXPECT_FALSE(narrow.passes());
  EXPECT_GT(narrow.evaluation.violation, narrow.shown_tolerance());
}

TEST(Tolerances, KeepTheMeaningOfWhatIsGiven) {
  Options options;
  options.tolerance = 0.5;
  EXPECT_TRUE(assessed(options, {0.5, 0.5}, {1e9, 1e9}).passes());
  EXPECT_FALSE(assessed(options, {0.51, 0}, {0.51, 0}).passes());
  options.gain_tolerance = 2;
  EXPECT_TRUE(assessed(options, {0.5, 0.5}, {2, 2}).passes());
  EXPECT_FALSE(assessed(options, {0.5, 0.5}, {2, 2.1}).passes());
  options.tolerance.reset();
  EXPECT_EQ(assessed(options, {}, {}).shown_tolerance(), 2);
}

TEST(ShouldStop, NeverTakesALimitForConvergence) {
  const Limits limits{10, 60};
  Assessment plan{.evaluation = {.objective = 5}, .bound = 5.2, .tolerances = {.gap = 0.1}};
  EXPECT_EQ(should_stop(limits, {plan, 9, 50, 9}), std::nullopt);
  EXPECT_EQ(should_stop(limits, {plan, 10}), Status::kIterationLimit);
  EXPECT_EQ(should_stop(limits, {plan, 9, 50, 10}), Status::kTimeLimit);
  EXPECT_EQ(should_stop(limits, {.plan = plan, .is_asked_to_stop = true}), Status::kInterrupted);
  EXPECT_EQ(should_stop(limits, {.plan = plan, .is_stalled = true}), Status::kStalled);
  for (const double bound : {4.8, std::nan("")}) {
    plan.bound = bound;
    EXPECT_EQ(should_stop({}, {plan}), std::nullopt);
  }
  plan.bound = 5.05;
  EXPECT_EQ(should_stop(limits, {plan, 10, 60, 0, true, true}), Status::kConverged);
  plan.excess = 0.2;
  EXPECT_EQ(should_stop({}, {plan}), std::nullopt);
}

}  // namespace
}  // namespace correq
