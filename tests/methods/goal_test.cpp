// Max-min, conditions, epsilon and committed players on chosen games: known values, proofs and refusals.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>

#include "run/problem/survey.h"
#include "run/queries/export_equilibrium.h"
#include "run/queries/find_region.h"
#include "run/queries/game_files.h"
#include "run/solve/driver.h"
#include "support/errors.h"
#include "support/example_games.h"
#include "support/scratch_folder.h"
#include "support/small_games.h"

namespace correq {
namespace {

using testing::HasSubstr;

constexpr const char* kSmallSheriff = "sheriff(items=3,max_bribe=2,rounds=1)";

HistoryGame goal_chicken() { return matrix_game({{{6, 6}, {2, 7}}, {{7, 2}, {0, 0}}}); }

Options options_from(const Overrides& settings) {
  Options options;
  for (const auto& [key, text] : settings) set_option(options, key, text);
  return options;
}

TEST(Goals, HaveTheirKnownValues) {
  struct Known {
    Overrides on_chicken;
    const char* chicken;
    Overrides on_sheriff;
    double sheriff;
  };
  for (const auto& [on_chicken, chicken, on_sheriff, sheriff] :
       std::vector<Known>{{{{"objective", "maxmin"}}, "21/4", {{"objective", "maxmin"}}, 1.886227545},
                          {{{"objective", "1,0"}, {"require", "u2>=4"}},
                           "77/13",
                           {{"objective", "1,0"}, {"require", "u2>=1.5"}},
                           3.580645161},
                          {{{"objective", "welfare"}, {"epsilon", "0.1"}},
                           "213/20",
                           {{"objective", "welfare"}, {"epsilon", "0.01"}},
                           5.956891702},
                          {{{"objective", "1,0"}, {"committed", "1"}},
                           "7",
                           {{"objective", "1,0"}, {"committed", "1"}},
                           9.25}}) {
    EXPECT_EQ(solve(goal_chicken(), options_from(on_chicken)).exact.value_or(Exact()).objective, chicken);
    for (const Method method : {Method::kAuto, Method::kRegret}) {
      Options options = options_from(on_sheriff);
      options.game = kSmallSheriff;
      options.method = method;
      const Result result = solve(options);
      EXPECT_EQ(result.status, Status::kConverged);
      EXPECT_NEAR(result.objective.value_or(NAN), sheriff, method == Method::kAuto ? 1e-9 : 1e-4);
      EXPECT_GE(result.bound.value_or(NAN), sheriff - 1e-9);
    }
  }
}

TEST(Goals, AProofBlamesOnlyWhatItNeeds) {
  for (const Method method : {Method::kAuto, Method::kRegret}) {
    const Result result = solve(goal_chicken(), {.method = method, .require = {"u1>=1", "u2>=7.5"}});
    EXPECT_EQ(result.status, Status::kInfeasible);
    EXPECT_EQ(result.proof, "every equilibrium misses 'u2>=7.5' by at least 0.5");
    EXPECT_FALSE(result.conditions.at(0).is_blamed);
  }
  EXPECT_THAT(solve(goal_chicken(), {.require = {"u1>=6", "u2>=5"}}).proof,
              HasSubstr("'u1>=6' and 'u2>=5' together"));
  EXPECT_EQ(solve(goal_chicken(), {.require = {"u2>=7"}}).status, Status::kConverged);
  EXPECT_EQ(solve(goal_chicken(), {.require = {"u2>=7.00000000000001"}}).status, Status::kInfeasible);
  EXPECT_EQ(
      solve({.game = kSmallSheriff, .method = Method::kRegret, .max_iterations = 2, .require = {"u2>=1.99"}})
          .status,
      Status::kIterationLimit);
}

TEST(Goals, AnOptimumCanBeRequiredOfTheNextObjective) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 6; ++trial) {
    std::vector cells(6, std::vector<std::array<double, 2>>(6));
    for (auto& row : cells) {
      for (auto& cell : row)
        cell = {static_cast<double>(random() % 1000), static_cast<double>(random() % 1000)};
    }
    const HistoryGame game = matrix_game(cells);
    const Result first = solve(game, options_from({{"objective", "welfare"}}));
    const std::string best = first.exact.value_or(Exact()).objective.value_or("");
    const Result second = solve(game, options_from({{"objective", "1,0"}, {"require", "u1+u2>=" + best}}));
    const Exact exact = second.exact.value_or(Exact());
    ASSERT_EQ(exact.payoffs.size(), 2) << best;
    EXPECT_EQ(Rational(Rational(exact.payoffs[0]) + Rational(exact.payoffs[1])).get_str(), best);
    const std::string printed = fmt::format("u1+u2>={}", first.objective.value_or(NAN));
    EXPECT_EQ(solve(game, options_from({{"objective", "1,0"}, {"require", printed}})).status,
              Status::kConverged);
  }
  for (const char* met : {"0.1*[3,3,3,3]<=0.3", "[.1,.1,.1,.1]+[.2,.2,.2,.2]<=0.3"})
    EXPECT_EQ(solve(goal_chicken(), {.require = {met}}).status, Status::kConverged) << met;
}

TEST(Goals, MaxMinKeepsItsAccuracyWhereThePlayersUnitsDiffer) {
  const HistoryGame shifted = matrix_game(
      {{{1e9 - 1, 0}, {1e9 + 9, -4}}, {{1e9 + 7, -1}, {1e9 - 4, -2}}, {{1e9 + 4, 3}, {1e9 + 2, 0}}});
  EXPECT_EQ(solve(shifted, {.solution_concept = Concept::kNfcce, .maxmin = true}).objective, -1);
  const HistoryGame wide = matrix_game({{{6, 6e6}, {2, 7e6}}, {{7, 0}, {0, -2e6}}});
  const Result result = solve(wide, {.maxmin = true});
  EXPECT_EQ(result.status, Status::kConverged);
  EXPECT_LT(result.gap_tolerance.value_or(NAN), 1e-4);
  EXPECT_NEAR(result.objective.value_or(NAN), 7, 1e-4);
}

TEST(Goals, AnEquationFarFromZeroKeepsATightBound) {
  const double far = 1e9;
  const HistoryGame game =
      matrix_game({{{far + 6, far + 6}, {far + 2, far + 7}}, {{far + 7, far + 2}, {far, far}}});
  for (const char* method : {"lp", "regret"}) {
    const Result result =
        solve(game, options_from({{"objective", "1,0"}, {"require", "u2==1000000004"}, {"method", method}}));
    EXPECT_EQ(result.status, Status::kConverged) << method;
    EXPECT_NEAR(result.bound.value_or(NAN) - far, 77.0 / 13, 1e-5) << method;
  }
}

TEST(Goals, ASelectionTakesConditions) {
  const Result result =
      solve(goal_chicken(), {.selection = Selection::kEntropy, .require = {"[1,0,0,0] == 0.4"}});
  EXPECT_EQ(result.status, Status::kConverged);
  // The other cells are as even as the incentives let them be: 0.24, 0.24 and 0.12.
  EXPECT_NEAR(result.objective.value_or(NAN),
              -0.4 * std::log(0.4) - 0.48 * std::log(0.24) - 0.12 * std::log(0.12), 1e-6);
}

TEST(Goals, NoMethodIgnoresOne) {
  for (const Overrides& goal : std::vector<Overrides>{
           {{"objective", "maxmin"}}, {{"require", "u1>=0"}}, {{"epsilon", "0.1"}}, {{"committed", "2"}}}) {
    Options options = options_from(goal);
    options.welfare = !options.maxmin;
    for (const char* name : {"kuhn_poker", "kuhn_poker(players=3)"}) {
      Supervisor supervisor(options, {});
      const GameSource source(name);
      for (const Entrant& entrant :
           route(survey(*source.open(supervisor), options, {}, supervisor).traits, options))
        EXPECT_THAT(entrant.method->name,
                    testing::AnyOf(testing::StrEq("program"), testing::EndsWith("regret")));
    }
    options.method = Method::kLottery;
    EXPECT_THAT(error_of([&] { solve(goal_chicken(), options); }),
                HasSubstr("needs method auto, lp or regret"));
  }
  EXPECT_THAT(error_of([] { solve(goal_chicken(), {.require = {"u3>=0"}}); }),
              HasSubstr("there is no player 3: the game has 2"));
  EXPECT_THAT(error_of([] { solve(goal_chicken(), {.committed = {3}}); }),
              HasSubstr("committed: there is no player 3"));
  EXPECT_THAT(error_of([] { solve(goal_chicken(), {.require = {"[1,0]>=0"}}); }),
              HasSubstr("it has 2 values, but the game has 4 leaves"));
}

TEST(Goals, SlowAGameWithoutATapeTakesOnlyThoseThatAnyEquilibriumMeets) {
  const Result loose = solve({.game = "leduc_poker", .epsilon = 0.01, .committed = {1}});
  EXPECT_EQ(loose.status, Status::kConverged);
  EXPECT_LE(loose.violation, 0.01 + loose.tolerance);
  EXPECT_LT(loose.iterations, 200);
  EXPECT_THAT(error_of<LimitError>([] { solve({.game = "leduc_poker(players=3,ranks=3)", .maxmin = true}); }),
              HasSubstr("all need the game's tape"));
}

TEST(Goals, SlowAResumedRunEndsAsAnUnbrokenOne) {
  std::vector<double> inspected(24);
  for (std::size_t leaf = 1; leaf < inspected.size(); leaf += 2) inspected[leaf] = 1;
  // So long that the run folder keeps it in a file of its own.
  const std::string long_one = by_leaf(inspected) + std::string(3000, ' ') + "<= 0.6";
  for (const Method method : {Method::kRegret, Method::kLp}) {
    const ScratchFolder scratch;
    Options options{.game = kSmallSheriff,
                    .method = method,
                    .threads = 1,
                    .epsilon = -1e-4,
                    .maxmin = true,
                    .require = {"u1 - u2 >= 1", long_one}};
    const Result whole = solve(options);
    ASSERT_EQ(whole.status, Status::kConverged);
    options.out = scratch.path();
    options.max_iterations = 37;
    Result result = solve(options);
    while (result.status == Status::kIterationLimit)
      result = resume(scratch.path(), {{"max_iterations", std::to_string(result.iterations * 3 / 2)}});
    EXPECT_EQ(result.status, Status::kConverged);
    EXPECT_NEAR(result.objective.value_or(NAN), whole.objective.value_or(NAN), 1e-12);
    EXPECT_TRUE(method == Method::kLp || result.digest == whole.digest);
    EXPECT_EQ(resume(scratch.path()).conditions.at(0).price, result.conditions.at(0).price);
  }
  const ScratchFolder scratch;
  const Result refuted = solve({.game = kSmallSheriff, .out = scratch.path(), .require = {"u2>=3"}});
  EXPECT_EQ(resume(scratch.path()).proof, refuted.proof);
  EXPECT_FALSE(refuted.proof.empty());
}

TEST(Goals, SlowDoNotDependOnTheThreads) {
  const auto on = [](int threads) {
    return solve({.game = "goofspiel(ranks=4)",
                  .max_iterations = 150,
                  .threads = threads,
                  .epsilon = 1e-4,
                  .maxmin = true,
                  .require = {"u1-u2>=0.5"}});
  };
  const Result alone = on(1);
  EXPECT_EQ(on(3).digest, alone.digest);
  EXPECT_EQ(on(3).bound, alone.bound);
}

TEST(Goals, ARegionHonoursThemAndGivesTheEquilibriumAtAVertex) {
  const HistoryGame game = goal_chicken();
  const Options options{.require = {"u2>=4"}};
  const PayoffRegion region = find_region(game, options);
  ASSERT_EQ(region.status, Status::kConverged);
  EXPECT_THAT(region.vertices, testing::Contains(testing::ElementsAre(testing::DoubleNear(77.0 / 13, 1e-9),
                                                                      testing::DoubleNear(4, 1e-9))));
  for (std::size_t vertex = 1; vertex <= region.vertices.size(); ++vertex) {
    const std::vector<double> cells = joint_of(find_vertex(game, options, {}, {0, 1}, vertex).second).cells;
    EXPECT_NEAR(6 * cells[0] + 2 * cells[1] + 7 * cells[2], region.vertices[vertex - 1][0], 1e-9);
    EXPECT_NEAR(6 * cells[0] + 7 * cells[1] + 2 * cells[2], region.vertices[vertex - 1][1], 1e-9);
  }
  EXPECT_THAT(error_of([&] {
                find_vertex(game, options, {}, {0, 1}, 9);
              }),
              HasSubstr("there is no vertex 9"));
  const PayoffRegion none = find_region(game, {.require = {"u2>=7.5"}});
  EXPECT_EQ(none.status, Status::kInfeasible);
  EXPECT_TRUE(none.vertices.empty() && none.outer_vertices.empty());
}

TEST(Goals, VerifyFailsWhatMissesThem) {
  const HistoryGame game = goal_chicken();
  const auto passes = [&](const Options& options) {
    return verify_cells(game, std::array{1.0, 0.0, 0.0, 0.0}, options, {}).passed();
  };
  EXPECT_FALSE(passes({.committed = {1}}));
  EXPECT_TRUE(passes({.committed = {1, 2}}));
  EXPECT_TRUE(passes({.epsilon = 1, .require = {"u1>=6", "[1,0,0,0]==1"}}));
  EXPECT_FALSE(passes({.epsilon = 1, .require = {"u1>=6.001"}}));
  EXPECT_FALSE(passes({.epsilon = 1, .require = {"[0,1,0,0]>=0.001"}}));
}

}  // namespace
}  // namespace correq
