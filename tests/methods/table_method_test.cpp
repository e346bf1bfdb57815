// Whole solves of tables that are too large for a tape's linear program.
#include <gtest/gtest.h>

#include "correq/solve.h"
#include "support/profile_program.h"
#include "support/random_table.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

constexpr const char* kRandomTable = CORREQ_SOURCE_DIR "/tests/data/hard/random60x60.nfg";

TEST(TableMethod, FindsTheBestWelfareOfARandomTable) {
  for (const auto& [notion, optimum] :
       {std::pair(Concept::kEfce, 195.86574961051727), {Concept::kNfcce, 12803.0 / 65}}) {
    const Result result = solve({.game = kRandomTable, .solution_concept = notion, .welfare = true});
    EXPECT_EQ(result.status, Status::kConverged);
    EXPECT_NEAR(result.objective.value_or(NAN), optimum, 1e-5);
    EXPECT_GE(result.bound, optimum);
  }
}

TEST(TableMethod, SlowAgreesWithTheProgramOverAllProfilesOnAnyThreads) {
  const std::vector<std::tuple<std::string, PayoffPairs, double>> problems{
      {"square", random_table(1, 30, 30), 1},
      {"wide", random_table(2, 3, 120), -1},
      {"tall", random_table(3, 90, 6), 1},
      {"opposed", random_table(4, 24, 24, 1), -1}};
  for (const auto& [name, table, sign] : problems) {
    SCOPED_TRACE(name);
    const HistoryGame game = matrix_game(table);
    Options options{.objective = {{sign, sign}}, .tolerance = 1e-3, .threads = 1};
    const Result result = solve(game, options);
    EXPECT_EQ(result.status, Status::kConverged);
    EXPECT_NEAR(result.objective.value_or(NAN),
                optimum_over_profiles(expand_form(game, {PlayerValues{sign, sign}}), Concept::kEfce), 5e-3);
    options.threads = 3;
    EXPECT_EQ(solve(game, options).digest, result.digest);
    EXPECT_EQ(solve(game).status, Status::kConverged);
  }
}

TEST(TableMethod, SlowIsNotSwampedByAForbiddenAction) {
  PayoffPairs table = random_table(5, 70, 70);
  const Result plain = solve(matrix_game(table), {.welfare = true});
  table.push_back(table[0]);
  for (const double forbidden : {-1e6, -1e12}) {
    for (auto& cell : table.back()) cell[0] = forbidden;
    const Result result = solve(matrix_game(table), {.welfare = true});
    EXPECT_EQ(result.status, Status::kConverged);
    EXPECT_NEAR(result.objective.value_or(NAN), plain.objective.value_or(NAN), 1e-4);
  }
}

TEST(TableMethod, AgreesWithTheProgramOverAllProfilesForAnyPlayers) {
  const std::vector<std::vector<int>> shapes{
      {7, 6, 5}, {4, 3, 4, 3}, {2, 2, 2, 2, 2, 2, 2, 2}, {1, 30, 9}, {200}};
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    SCOPED_TRACE(seed);
    const HistoryGame game = random_arrays(seed, shapes[seed % 5], seed < 10 ? 100 : 4).game();
    const Concept notion = seed % 2 == 0 ? Concept::kEfce : Concept::kNfcce;
    const std::vector<double> weights(game.players(), seed % 4 < 2 ? 1 : -1);
    const Result result = solve(game, {.solution_concept = notion, .weights = weights});
    const double optimum = optimum_over_profiles(expand_form(game, {PlayerValues(weights)}), notion);
    EXPECT_EQ(result.status, Status::kConverged);
    EXPECT_NEAR(result.objective.value_or(NAN), optimum, result.exact ? 1e-7 : 2e-4);
    EXPECT_GE(result.bound, optimum - 1e-7);
    EXPECT_EQ(solve(game, {.solution_concept = notion}).status, Status::kConverged);
  }
}

TEST(TableMethod, ProvesASmallAnswerOfALargeTableInFractions) {
  const Result result = solve({.game = kRandomTable, .solution_concept = Concept::kCce, .welfare = true});
  EXPECT_EQ(result.exact.value().objective, "12803/65");
  EXPECT_EQ(result.compiler, "none");
}

TEST(TableMethod, FindsAPureEquilibriumAtTheBestCellAtOnce) {
  PayoffArrays arrays = random_arrays(1, std::vector(12, 2));
  for (std::vector<double>& own : arrays.payoffs) own[1234] = 100;
  const Result result = solve(arrays.game(), {.welfare = true});
  EXPECT_EQ(result.iterations, 0);
  EXPECT_EQ(result.exact.value().objective, "1200");
}

TEST(TableMethod, TakesPayoffsThatNearlyTieAsOrdinary) {
  for (const char* const file : {"population.csv", "clones.nfg"}) {
    for (const Concept notion : {Concept::kCe, Concept::kCce}) {
      const Result result = solve({.game = std::string(CORREQ_SOURCE_DIR "/tests/data/ordinary/") + file,
                                   .solution_concept = notion,
                                   .max_iterations = 10'000,
                                   .welfare = true});
      EXPECT_EQ(result.status, Status::kConverged) << file;
      EXPECT_EQ(result.compiler, "none");
      EXPECT_EQ(result.method, Method::kLp);
    }
  }
}

TEST(TableMethod, KeepsItsBoundAtALimitAndResumes) {
  const ScratchFolder scratch;
  const Result early =
      solve({.game = kRandomTable, .max_iterations = 3, .out = scratch.path(), .welfare = true});
  EXPECT_EQ(early.status, Status::kIterationLimit);
  EXPECT_GE(early.bound, 195.86574961051727);
  EXPECT_EQ(resume(scratch.path()).digest, early.digest);
  const Result resumed = resume(scratch.path(), {{"max_iterations", "none"}});
  EXPECT_EQ(resumed.status, Status::kConverged);
  EXPECT_NEAR(resumed.objective.value_or(NAN), 195.86574961051727, 1e-5);
}

}  // namespace
}  // namespace correq
