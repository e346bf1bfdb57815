// Regret minimisation and exact pricing on the tape of other than two players.
#include <gmock/gmock.h>

#include "run/problem/survey.h"
#include "run/queries/explain.h"
#include "run/solve/driver.h"
#include "support/heard.h"
#include "support/scratch_folder.h"
#include "support/small_games.h"

namespace correq {
namespace {

Options aimed_at(const Goal& goal, Concept notion) {
  const PlayerValues weights = goal.weights.value_or(PlayerValues());
  return {.solution_concept = notion, .threads = 1, .weights = {weights.begin(), weights.end()}};
}

TEST(TupleRegret, AgreesWithAProgramOverAllProfiles) {
  for (const int players : {1, 3, 5}) {
    std::size_t turn = 0;
    for_random_games(players, 9, [&](const HistoryGame& game, const Goal& goal, const GameForm& form) {
      Options options = aimed_at(goal, kAllConcepts.at(turn++ % 3));
      options.method = Method::kRegret;
      options.tolerance = 1e-3;
      const Result best = solve(game, options);
      const double optimum = optimum_over_profiles(form, options.solution_concept);
      EXPECT_EQ(std::pair(best.status, best.method), std::pair(Status::kConverged, Method::kRegret));
      EXPECT_GE(best.bound.value_or(NAN), optimum - 1e-7);
      EXPECT_NEAR(best.objective.value_or(NAN), optimum, 0.1);
      options.weights.clear();
      options.tolerance.reset();
      EXPECT_EQ(solve(game, options).status, Status::kConverged);
    });
  }
}

TEST(TupleRegret, FindsTheOptimumBesideForbiddenOutcomes) {
  const Result result = solve(chicken_with_bystander(-1e9),
                              {.method = Method::kRegret, .tolerance = 1e-4, .weights = {1, 0, 1}});
  EXPECT_EQ(result.status, Status::kConverged);
  EXPECT_NEAR(result.objective.value_or(NAN), 10.5, 1e-3);
}

TEST(TupleRegret, KeepsItsPricesAndBeginsFromAnotherRun) {
  const ScratchFolder scratch;
  Options options{
      .method = Method::kRegret, .tolerance = 1e-5, .out = scratch / "cold", .weights = {1, 0, 1}};
  const Result cold = solve(chicken_with_bystander(-5), options);
  // An epsilon of 0.1 for both triggers adds 0.15.
  const Explanation explanation = explain_run(options.out, 2);
  ASSERT_EQ(explanation.triggers.size(), 2U);
  EXPECT_NEAR(explanation.triggers[0].price.value_or(NAN), 0.75, 0.05);
  options.start = std::exchange(options.out, {});
  EXPECT_LT(solve(chicken_with_bystander(-5), options).iterations, cold.iterations / 2);
}

TEST(TupleRegret, SlowLeavesAGameWithoutATapeToTheOthers) {
  Heard heard;
  const Result result =
      solve({.game = "leduc_poker(players=3,ranks=3)", .method = Method::kRegret, .max_iterations = 3},
            heard.hooks());
  EXPECT_EQ(result.method, Method::kLottery);
  EXPECT_THAT(heard.notices, testing::HasSubstr("regret minimisation is left out"));
}

TEST(ExactColumns, BoundsTheOptimumAtEveryStepAndCloses) {
  std::size_t turn = 0;
  for_random_games(3, 30, [&](const HistoryGame& game, const Goal& goal, const GameForm& form) {
    Options options = aimed_at(goal, kAllConcepts.at(turn++ % 3));
    options.method = Method::kLottery;
    Supervisor supervisor(options, {});
    Problem problem = survey(game, options, {}, supervisor);
    const Referee referee(problem, accuracy_of(options, 3), supervisor);
    Best best(referee);
    Shelf shelf;
    const Job job{problem, options, referee, supervisor, best, shelf};
    const std::unique_ptr<Solver> solver = find_method("exact_columns")->start(job, nullptr);
    const double optimum = optimum_over_profiles(form, options.solution_concept);
    for (bool has_ended = false; !has_ended;) {
      has_ended = solver->step({[](std::int64_t) { return true; }, never_stop, true}).stall.has_value();
      ASSERT_GE(solver->standing().bound.value_or(NAN), optimum - 1e-8);
    }
    EXPECT_NEAR(solver->standing().bound.value_or(NAN), optimum, 1e-6);
  });
}

}  // namespace
}  // namespace correq
