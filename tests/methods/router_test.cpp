#include "run/methods/router.h"

#include <gmock/gmock.h>

#include <random>

namespace correq {
namespace {

using testing::ElementsAre;

// Those that take turns from the start.
std::vector<std::string> runners(const Traits& traits) {
  std::vector<std::string> names;
  for (const auto& [method, bid] : route(traits, {})) {
    if (bid.obstacle.empty() && !bid.is_reserve) names.emplace_back(method->name);
  }
  return names;
}

std::string first(const Traits& traits) { return first_of(route(traits, {})).method->name; }

Traits tape_of(double program_size, bool has_objective) {
  return {.leaves = program_size / 10,
          .terms = program_size / 2,
          .program_size = program_size,
          .has_objective = has_objective,
          .any_is_best = !has_objective,
          .starts_with_tape = true};
}

TEST(Router, LeavesASmallOptimumToTheProgram) {
  EXPECT_THAT(runners(tape_of(5000, true)), ElementsAre("program"));
  EXPECT_THAT(runners(tape_of(5000, false)), ElementsAre("program", "regret", "learners"));
  EXPECT_EQ(first(tape_of(5000, false)), "program");
}

TEST(Router, SetsRegretMinimisationBesideALargerProgram) {
  EXPECT_THAT(runners(tape_of(20'000, true)), ElementsAre("program", "regret"));
  EXPECT_EQ(first(tape_of(20'000, true)), "program");
  EXPECT_EQ(first(tape_of(200'000, true)), "regret");
}

TEST(Router, GivesALargeGameOneMethodAndSaysWhatTheProgramWouldNeed) {
  EXPECT_THAT(runners(tape_of(1e8, false)), ElementsAre("regret"));
  EXPECT_THAT(route(tape_of(1e8, true), {}).front().bid.obstacle, testing::HasSubstr("100,000,000"));
}

TEST(Router, GivesAGameThatRanksCouldShareTheAnswerThatTheyWould) {
  Traits traits = tape_of(200'000, false);
  traits.can_spread = true;
  EXPECT_THAT(runners(traits), ElementsAre("regret"));
}

TEST(Router, SearchesOnlyWhereEquilibriaDiffer) {
  Traits traits{.players = 3, .leaves = 1e4, .terms = 1e5, .has_objective = true, .is_tape_hard = true};
  EXPECT_THAT(runners(traits), ElementsAre("program", "learners"));
  traits.any_is_best = false;
  EXPECT_THAT(runners(traits), ElementsAre("program", "tuple_regret", "learners", "columns", "exact_columns",
                                           "blend", "relaxation"));
  EXPECT_EQ(first(traits), "learners");
}

TEST(Router, GivesATeamItsOwnTwoMethods) {
  Traits traits{
      .players = 3, .has_objective = true, .is_tape_hard = true, .has_team = true, .sequences = 300};
  EXPECT_THAT(runners(traits), ElementsAre("team_tapes", "team_columns"));
  EXPECT_EQ(first(traits), "team_columns");
  traits.sequences = 30'000;
  EXPECT_EQ(first(traits), "team_tapes");
}

TEST(Router, GivesATableItsOwnProgramsAndNoTape) {
  Traits traits{.leaves = 1e6, .terms = 2e9, .table_triggers = 2000, .table_actions = {1000, 1000}};
  EXPECT_THAT(runners(traits), ElementsAre("growing_table", "whole_table", "learners"));
  EXPECT_EQ(first(traits), "growing_table");
  traits.is_constant_sum = true;
  EXPECT_EQ(first(traits), "learners");
}

TEST(Router, KeepsAGoalFromTheMethodsThatDoNotKnowIt) {
  Traits traits{.players = 3,
                .leaves = 1000,
                .terms = 3e4,
                .table_triggers = 30,
                .has_objective = true,
                .any_is_best = false,
                .table_actions = {10, 10, 10}};
  EXPECT_THAT(runners(traits), ElementsAre("growing_table", "interior_table"));
  traits.has_allowances = true;
  EXPECT_EQ(route(traits, {}).size(), 3U);
  traits.selects = true;
  EXPECT_EQ(route(traits, {}).size(), 1U);
  EXPECT_EQ(first(traits), "interior_table");
}

TEST(Router, AlwaysHasAMethodAndKeepsToTheOneThatIsNamed) {
  std::mt19937_64 random(1);
  const auto coin = [&] { return random() % 2 == 0; };
  for (int trial = 0; trial < 2000; ++trial) {
    Traits traits{.players = coin() ? 2 : 3, .leaves = std::pow(10.0, random() % 8)};
    traits.terms = 10 * traits.leaves;
    traits.wanted = std::array{Method::kAuto, Method::kLp, Method::kLottery}[random() % 3];
    traits.starts_with_tape = traits.players == 2 && traits.wanted != Method::kLottery && coin();
    if (traits.starts_with_tape && coin()) traits.wanted = Method::kRegret;
    traits.program_size = traits.starts_with_tape || coin() ? 2 * traits.terms : 0;
    traits.is_tape_hard = traits.program_size == 0 && coin();
    traits.table_triggers = coin() ? 20 : 0;
    if (traits.is_table()) traits.table_actions.assign(traits.players, coin() ? 10 : 1000);
    traits.is_badly_scaled = coin();
    traits.is_constant_sum = coin();
    traits.has_objective = coin();
    traits.any_is_best = !traits.has_objective || coin();
    ASSERT_FALSE(runners(traits).empty()) << trial;
    for (const Entrant& entrant : route(traits, {}))
      EXPECT_TRUE(traits.wanted == Method::kAuto || entrant.method->family == traits.wanted) << trial;
  }
}

TEST(Router, KnowsEachMethodByItsOwnName) {
  for (const MethodEntry& method : all_methods()) EXPECT_EQ(find_method(method.name), &method);
  EXPECT_EQ(find_method("none"), nullptr);
}

}  // namespace
}  // namespace correq
