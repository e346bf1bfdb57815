// Whole solves by the linear program, for any number of players.
#include <gmock/gmock.h>

#include "base/rational.h"
#include "run/solve/run.h"
#include "support/small_games.h"

namespace correq {
namespace {

using testing::ElementsAre;

correq::Run solve_exactly(const HistoryGame& game, const Goal& goal, Concept notion) {
  Options options{.solution_concept = notion, .method = Method::kLp, .threads = 1};
  if (goal.weights) options.weights.assign(goal.weights->begin(), goal.weights->end());
  return start_run({options, std::make_shared<HistoryGame>(game), goal.leaf_values});
}

// Each player's payoff, and then any objective.
std::vector<std::string> fractions_of(const Result& result) {
  Exact exact = result.exact.value_or(Exact());
  if (exact.objective) exact.payoffs.push_back(*exact.objective);
  return exact.payoffs;
}

TEST(TupleProgram, SlowAgreesWithTheProgramOverAllProfiles) {
  for (const int players : {1, 2, 3, 4, 6}) {
    for_random_games(players, 10, [&](const HistoryGame& game, const Goal& goal, const GameForm& form) {
      for (const Concept notion : kAllConcepts) {
        const double optimum = optimum_over_profiles(form, notion);
        const Result result = solve_exactly(game, goal, notion).result;
        EXPECT_LT(result.violation, 1e-9);
        EXPECT_NEAR(result.objective.value_or(HUGE_VAL), optimum, 1e-7);
        EXPECT_NEAR(result.bound.value_or(HUGE_VAL), optimum, 1e-7);
        EXPECT_EQ(fractions_of(result).size(), players + 1);
      }
    });
  }
}

TEST(TupleProgram, IsExactBesideAForbiddenMoveAndAPlayerWhoNeverMoves) {
  const correq::Run run = solve_exactly(chicken_with_bystander(-1e9), welfare_of(3), Concept::kEfce);
  EXPECT_THAT(fractions_of(run.result), ElementsAre("21/4", "1", "21/4", "23/2"));
  EXPECT_EQ(run.equilibrium.lottery->profiles.size(), 3);
  EXPECT_EQ(run.result.status, Status::kConverged);
  EXPECT_LT(run.result.violation, 1e-12);
}

TEST(TupleProgram, TakesAnObjectiveByLeafOrNone) {
  const HistoryGame game = chicken_with_bystander(-1e9);
  const std::vector<double> both_swerve{1, 0, 0, 0, 0, 0, 0, 0, 0};
  EXPECT_EQ(fractions_of(solve_exactly(game, {.leaf_values = both_swerve}, Concept::kEfce).result).back(),
            "1/2");
  const Result any = solve_exactly(game, {}, Concept::kNfcce).result;
  EXPECT_EQ(any.bound, std::nullopt);
  EXPECT_EQ(fractions_of(any).size(), 3);
  EXPECT_LT(any.violation, 1e-12);
}

TEST(TupleProgram, SolvesAGameWithoutMoves) {
  const HistoryGame game = HistoryGame([](const History&) {
                             return Node::end(0, 0);
                           }).with_players(1, [](const History&, int) { return 0.1; });
  for (const Concept notion : kAllConcepts)
    EXPECT_THAT(fractions_of(solve_exactly(game, welfare_of(1), notion).result), ElementsAre("1/10", "1/10"));
}

TEST(TupleProgram, HasALotteryAndAValidBoundWhenItIsStopped) {
  const correq::Run run = start_run({{.method = Method::kLp, .max_iterations = 1, .welfare = true},
                                     std::make_shared<HistoryGame>(chicken_with_bystander(-1))});
  EXPECT_EQ(run.result.status, Status::kIterationLimit);
  EXPECT_NE(run.equilibrium.lottery, nullptr);
  EXPECT_GE(run.result.bound, 11.5);
}

}  // namespace
}  // namespace correq
