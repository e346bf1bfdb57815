#include <gtest/gtest.h>

#include <random>

#include "correq/solve.h"
#include "games/catalog/registry.h"
#include "games/forms/expand.h"
#include "games/forms/payoff_scale.h"
#include "run/queries/find_region.h"
#include "run/queries/game_files.h"
#include "support/example_games.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

using Table = std::vector<std::vector<std::array<double, 2>>>;

std::string hard(const std::string& name) { return CORREQ_SOURCE_DIR "/tests/data/hard/" + name; }

Options best_of(const std::string& game, Concept notion = Concept::kEfce, Method method = Method::kAuto) {
  return {.game = game, .solution_concept = notion, .objective = {{1, 1}}, .method = method};
}

std::string exact_objective(const Result& result) {
  return result.status == Status::kConverged ? result.exact.value_or(Exact()).objective.value_or("no proof")
                                             : "not converged";
}

Table changed(Table table, const std::array<double, 2>& scales, double shift) {
  for (auto& row : table) {
    for (auto& cell : row) cell = {cell[0] * scales[0] + shift, cell[1] * scales[1] + shift};
  }
  return table;
}

TEST(HardGames, HaveTheirExactOptima) {
  const std::vector<std::array<std::string, 3>> optima{
      {"prices30.nfg", "4", "22952160/650297"},  {"pool6.nfg", "15041/5000", "15041/5000"},
      {"pool7.nfg", "10397/2500", "10397/2500"}, {"pool13.nfg", "31987/5000", "26352573/4094000"},
      {"dilemma_forbidden.nfg", "2", "2"},       {"region_penalty.nfg", "21/2", "21/2"},
      {"centipede12.efg", "5", "377487360/11"}};
  for (const auto& [name, efce, nfcce] : optima) {
    EXPECT_EQ(exact_objective(solve(best_of(hard(name)))), efce) << name;
    EXPECT_EQ(exact_objective(solve(best_of(hard(name), Concept::kNfcce))), nfcce) << name;
  }
}

TEST(HardGames, SlowCentipedesEndAtOnce) {
  for (const char* name : {"centipede16.efg", "centipede24.efg", "centipede30.efg"}) {
    EXPECT_EQ(exact_objective(solve(best_of(hard(name)))), "5") << name;
    for (const Method method : {Method::kAuto, Method::kRegret}) {
      const Result any = solve({.game = hard(name), .method = method});
      EXPECT_EQ(any.status, Status::kConverged) << name;
      EXPECT_NEAR(any.payoffs[0], 4, 1e-5) << name;
      EXPECT_NEAR(any.payoffs[1], 1, 1e-5) << name;
    }
  }
}

TEST(HardGames, ACentipedeThatIsCutShortIsNeverWrong) {
  for (const std::int64_t limit : {30, 60, 120, 240}) {
    Options options = best_of(hard("centipede24.efg"));
    options.max_iterations = limit;
    const Result result = solve(options);
    EXPECT_TRUE(result.status == Status::kIterationLimit || exact_objective(result) == "5") << limit;
    EXPECT_GE(result.bound, 5);
  }
}

TEST(HardGames, RegretFindsTrueEquilibria) {
  const std::vector<std::pair<std::string, double>> most_welfare{
      {"prices30.nfg", 4}, {"pool6.nfg", 3.0082}, {"pool13.nfg", 6.3974}, {"dilemma_forbidden.nfg", 2}};
  for (const auto& [name, most] : most_welfare) {
    const Result result = solve({.game = hard(name), .method = Method::kRegret, .max_iterations = 20000});
    EXPECT_EQ(result.status, Status::kConverged) << name;
    EXPECT_LT(result.violation, 2e-5) << name;
    EXPECT_LT(result.payoffs[0] + result.payoffs[1], most + 1e-5) << name;
  }
}

TEST(HardGames, RegretStopsClippingPayoffsThatAreInPlay) {
  // Matching pennies for a fortune: the second player must play the first column a quarter of the time.
  const HistoryGame game = matrix_game({{{0, 0}, {-1e9, 2}}, {{-3e9, 1}, {1, 0}}});
  std::string notices;
  const Result found = solve(game, {.method = Method::kRegret, .max_iterations = 100000},
                             {.notice = [&](const std::string& message) { notices += message; }});
  EXPECT_EQ(found.status, Status::kConverged);
  EXPECT_NEAR(found.payoffs[0], -7.5e8, 1e5);
  EXPECT_NE(notices.find("the lowest payoffs matter"), std::string::npos);
}

TEST(HardGames, AStallNamesStepsThatWork) {
  const ScratchFolder scratch;
  Options options = best_of(hard("pool6.nfg"), Concept::kNfcce, Method::kRegret);
  options.objective = {1, 0};
  options.out = scratch.path();
  std::string advice;
  ASSERT_EQ(solve(options, {.notice = [&](const std::string& message) { advice = message; }}).status,
            Status::kStalled);
  EXPECT_NE(advice.find("solve with method lp"), std::string::npos) << advice;
  EXPECT_EQ(resume(options.out, {{"tolerance", advice.substr(advice.rfind(' ') + 1)}}).status,
            Status::kConverged);
  options.method = Method::kLp;
  options.out.clear();
  EXPECT_EQ(exact_objective(solve(options)), "8959/5000");
}

TEST(HardGames, ARuinousCellLeavesTheRegionWhole) {
  const PayoffRegion region = find_region(GameSource(hard("region_penalty.nfg")), {});
  EXPECT_EQ(region.status, Status::kConverged);
  const std::vector<std::array<double, 2>> expected{{2, 7}, {3.6, 3.6}, {7, 2}, {5.25, 5.25}};
  ASSERT_EQ(region.vertices.size(), expected.size());
  for (std::size_t i = 0; i < expected.size(); ++i) {
    for (int player = 0; player < 2; ++player)
      EXPECT_NEAR(region.vertices[i][player], expected[i][player], 1e-9);
  }
}

TEST(HardGames, RegretIsNotTemptedByARuinousCell) {
  const PayoffRegion region =
      find_region(GameSource(hard("region_penalty.nfg")), {.method = Method::kRegret});
  EXPECT_EQ(region.status, Status::kConverged);
  EXPECT_EQ(region.vertices.size(), 4);
}

TEST(DefaultTolerance, ADominatedActionChangesNoOptimum) {
  std::mt19937_64 random(1);
  for (int power = 1; power <= 12; ++power) {
    for (int trial = 0; trial < 4; ++trial) {
      SCOPED_TRACE(testing::Message() << power << " " << trial);
      const auto cell = [&] {
        return std::array{static_cast<double>(random() % 10), static_cast<double>(random() % 10)};
      };
      Table table(2 + random() % 4, Table::value_type(2 + random() % 4));
      for (auto& row : table) std::ranges::generate(row, cell);
      Options options = best_of("");
      options.objective = {trial == 3 ? -1.0 : 1.0, trial == 1 ? 0.0 : 1.0};
      const Result plain = solve(matrix_game(table), options);
      ASSERT_TRUE(plain.exact);

      const double forbidden = -std::pow(10.0, power);
      for (auto& added : table.emplace_back(table[0].size())) added = {forbidden, cell()[1]};
      for (std::size_t row = 0; trial % 2 == 1 && row < table.size(); ++row)
        table[row].push_back({row + 1 < table.size() ? cell()[0] : forbidden, forbidden});
      EXPECT_EQ(exact_objective(solve(matrix_game(table), options)), exact_objective(plain));
      options.method = Method::kRegret;
      options.max_iterations = 2000;
      const Result found = solve(matrix_game(table), options);
      EXPECT_GE(found.bound.value_or(NAN), plain.objective.value_or(NAN));
      EXPECT_TRUE(found.status != Status::kConverged ||
                  std::abs(found.objective.value_or(NAN) - plain.objective.value_or(NAN)) < 1e-4);
    }
  }
}

TEST(DefaultTolerance, NoVerdictDependsOnUnits) {
  const Table dilemma{
      {{3, 3}, {0, 5}, {0, -1e7}}, {{5, 0}, {1, 1}, {1, -1e7}}, {{-1e7, 0}, {-1e7, 1}, {-1e7, -1e7}}};
  const auto mostly_defecting = [](double slip) {
    return (testing::Message() << R"({"profiles": [{"probability": )" << slip
                               << R"(, "strategies": [{"1": 2}, {"1": 1}]}, {"probability": )" << 1 - slip
                               << R"(, "strategies": [{"1": 2}, {"1": 2}]}]})")
        .GetString();
  };
  const std::vector<std::pair<std::array<double, 2>, double>> units{
      {{1, 1}, 0}, {{1e9, 1e-9}, 0}, {{1e-30, 1e-30}, 0}, {{1, 1}, 1e12}, {{8, 1}, -3e9}};
  for (const auto& [scales, shift] : units) {
    SCOPED_TRACE(testing::Message() << scales[0] << " " << shift);
    const HistoryGame game = matrix_game(changed(dilemma, scales, shift));
    EXPECT_TRUE(verify_contents(game, mostly_defecting(1e-6), {}, {}).passed());
    EXPECT_FALSE(verify_contents(game, mostly_defecting(4e-6), {}, {}).passed());
    for (const Method method : {Method::kLp, Method::kRegret}) {
      const Result result =
          solve(game, {.objective = {{0, 1000}}, .method = method, .max_iterations = 10000});
      EXPECT_EQ(result.status, Status::kConverged);
      EXPECT_NEAR((result.payoffs[1] - shift) / scales[1], 1, 1e-5);
    }
    const Table chicken{{{6, 6}, {2, 7}}, {{7, 2}, {0, 0}}};
    EXPECT_EQ(find_region(matrix_game(changed(chicken, scales, shift)), {}).vertices.size(), 4);
  }
}

// Chance may end play at a loss to both, before they choose from the table or after.
HistoryGame with_disaster(const Table& table, double probability, std::size_t moment) {
  return HistoryGame(
      [=](const History& history) {
        if (history.size() == moment) return Node::chance(2);
        if (history.size() > moment && history[moment] == 1) return Node::end(-1e9, -1e9);
        const std::size_t first = moment == 0 ? 1 : 0;
        if (history.size() < first + 2) return Node::decision(static_cast<int>(history.size() - first), 0, 2);
        const auto [row, column] = table[history[first]][history[first + 1]];
        return Node::end(row, column);
      },
      [=](const History&, int action) { return action == 1 ? probability : 1 - probability; });
}

TEST(DefaultTolerance, IsNotSwampedByADisasterThatNobodyCanAvert) {
  const Table dilemma{{{3, 3}, {0, 5}}, {{5, 0}, {1, 1}}};
  const Table chicken{{{6, 6}, {2, 7}}, {{7, 2}, {0, 0}}};
  const std::string cooperation = R"({"profiles": [{"probability": 1, "strategies": [{"1": 1}, {"1": 1}]}]})";
  for (const auto& [probability, moment] :
       std::vector<std::pair<double, std::size_t>>{{0.01, 0}, {0.5, 0}, {0.875, 0}, {0.01, 2}}) {
    SCOPED_TRACE(testing::Message() << probability << " " << moment);
    for (const Concept notion : {Concept::kEfce, Concept::kNfcce}) {
      const Verification checked = verify_contents(with_disaster(dilemma, probability, moment), cooperation,
                                                   {.solution_concept = notion}, {});
      EXPECT_LT(checked.assessment.shown_tolerance(), 1e-3);
      EXPECT_FALSE(checked.passed());
    }
    const HistoryGame game = with_disaster(chicken, probability, moment);
    EXPECT_EQ(find_region(game, {}).vertices.size(), 4);
    const Result found =
        solve(game, {.objective = {{1, 1}}, .method = Method::kRegret, .max_iterations = 2000});
    EXPECT_TRUE(found.status != Status::kConverged || found.violation < 1e-3);
  }
}

TEST(DefaultTolerance, IsNotInflatedByASliverOfAJackpot) {
  const HistoryGame game =
      matrix_game({{{3, 3}, {0, 5}, {0, 0}}, {{5, 0}, {1, 1}, {0, 0}}, {{0, 0}, {0, 0}, {1e12, 1e12}}});
  const Verification checked = verify_contents(
      game,
      R"({"profiles": [{"probability": 0.99999, "strategies": [{"1": 1}, {"1": 1}]}, {"probability": 0.00001, "strategies": [{"1": 3}, {"1": 3}]}]})",
      {}, {});
  EXPECT_NEAR(checked.verdict.violation, 2, 1e-3);
  EXPECT_LT(checked.assessment.shown_tolerance(), 1e-4);
}

TEST(DefaultTolerance, TightensBuiltInGamesTenfoldAtMost) {
  for (const char* name :
       {"goofspiel(ranks=3)", "goofspiel(ranks=4)", "sheriff", "sheriff(items=3,rounds=1)", "battleship",
        "battleship(width=3,height=1,loss_multiplier=3)", "kuhn_poker", "signaling"}) {
    const std::vector<Outcome> outcomes = expand(*make_builtin_game(name), ForcedMoves::kRemove).outcomes;
    for (int player = 0; player < 2; ++player) {
      // Whatever the plan.
      const PayoffScale scale(outcomes, player);
      for (const Outcome& outcome : outcomes)
        EXPECT_GE(scale.stake(outcome.payoffs[player], 0), payoff_range(outcomes) / 10)
            << name << " " << player;
    }
  }
}

TEST(Regret, AnchorsForSixDigitsAndResumesAcrossTheChange) {
  Options options = best_of("battleship", Concept::kEfce, Method::kRegret);
  options.max_iterations = 500;
  const Result unbroken = solve(options);
  EXPECT_EQ(unbroken.status, Status::kConverged);
  EXPECT_NEAR(unbroken.objective.value_or(NAN), -0.525, 1e-5);
  for (const std::int64_t stop : {63, 64, 65, 90}) {
    const ScratchFolder scratch;
    options.out = scratch.path();
    options.max_iterations = stop;
    solve(options);
    EXPECT_EQ(resume(options.out, {{"max_iterations", "500"}}).digest, unbroken.digest) << stop;
  }
}

TEST(Regret, IgnoresLeavesThatChanceNeverReaches) {
  const auto digest = [](double unreached) {
    const HistoryGame game(
        [=](const History& history) {
          if (history.empty()) return Node::chance(2);
          if (history[0] == 1) return Node::end(unreached, -unreached);
          if (history.size() < 3) return Node::decision(static_cast<int>(history.size()) - 1, 0, 2);
          return Node::end(history[1] == history[2] ? 2 + history[1] : 0,
                           history[1] == history[2] ? 0 : 1 + history[1]);
        },
        [](const History&, int action) { return action == 0 ? 1.0 : 0.0; });
    const Result result =
        solve(game, {.method = Method::kRegret, .max_iterations = 20000, .precision = Precision::kF32});
    EXPECT_EQ(result.status, Status::kConverged);
    return result.digest;
  };
  EXPECT_EQ(digest(1e30), digest(0));
}

}  // namespace
}  // namespace correq
