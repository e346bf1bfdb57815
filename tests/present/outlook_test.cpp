#include "results/present/outlook.h"

#include <gtest/gtest.h>

#include <functional>

namespace correq {
namespace {

Assessment with_gap(double gap, double tolerance) {
  return {.bound = gap, .tolerances = {{tolerance, tolerance}, {}, tolerance}};
}

Outlook after_1000_seconds(const std::function<double(double)>& gap_at, double tolerance) {
  Outlook outlook;
  for (int seconds = 1; seconds <= 1000; ++seconds)
    outlook.observe(seconds, with_gap(gap_at(seconds), tolerance));
  return outlook;
}

TEST(Outlook, ForeseesTheEndOfAPowerLaw) {
  for (const double power : {1.0, 2.0}) {
    const Outlook outlook =
        after_1000_seconds([=](double seconds) { return std::pow(seconds, -power); }, std::pow(4000, -power));
    EXPECT_NEAR(outlook.fall().value_or(0), std::exp2(power), 0.25 * std::exp2(power));
    EXPECT_NEAR(outlook.seconds_left().value_or(0), 3000, 700);
    EXPECT_LT(outlook.errors.size(), 80);
    EXPECT_EQ(parse_outlook(outlook_json(outlook)).value_or(Outlook()).words(), outlook.words());
  }
}

TEST(Outlook, SeesNoTrendInNoiseOrTowardsZero) {
  const auto noise = [](double seconds) { return 2 + std::sin(seconds); };
  EXPECT_TRUE(after_1000_seconds(noise, 1e-3).words().ends_with("fell 1.0x, no trend"));
  EXPECT_EQ(after_1000_seconds([](double seconds) { return 1 / seconds; }, 0).seconds_left(), std::nullopt);
}

TEST(Outlook, NamesWhatIsFurthestFromItsOwnTolerance) {
  Assessment leader = with_gap(0.5, 0.1);
  leader.tolerances.triggers[1] = 1e-4;
  leader.evaluation.violations = {0.3, 1e-3};
  Outlook outlook;
  outlook.observe(1, leader);
  EXPECT_EQ(outlook.words(), "violation 1.0e-03 > 0.0001, no trend");
  outlook.observe(2, with_gap(0.05, 0.1));
  EXPECT_EQ(outlook.words(), "");
}

TEST(Outlook, ForgetsWhatCameAfterACheckpoint) {
  Outlook outlook = after_1000_seconds([](double seconds) { return 1 / seconds; }, 0);
  EXPECT_TRUE(outlook.enter({"first", 1, 1}) && outlook.enter({"second", 900, 900}));
  outlook.rewind(500, 500);
  EXPECT_FALSE(outlook.enter({"first", 501, 501}));
  EXPECT_TRUE(outlook.enter({"second", 501, 501}));
  EXPECT_GE(outlook.errors.back()[1], 1.0 / 500);
}

}  // namespace
}  // namespace correq
