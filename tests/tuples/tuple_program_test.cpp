#include "solvers/program/tuples/tuple_program.h"

#include <gmock/gmock.h>

#include "base/rational.h"
#include "solvers/lottery/plain_judge.h"
#include "solvers/program/tuples/peeling.h"
#include "support/errors.h"
#include "tuples/small_games.h"

namespace correq {
namespace {

using testing::ElementsAre;

struct Solved : TupleProgram::Answer {
  Judgement judged;
};

Solved solve_exactly(
    const Game& game, const Goal& goal, Concept notion,
    const GoOnAt& go_on = [](std::int64_t) { return true; }) {
  const GameForm form = expand_form(game, goal);
  const TupleTape tape = compile_tuples(form, notion);
  const Scales scales(form, goal.weights);
  const auto judged = [&](const Lottery& lottery) {
    return judge_lottery(form, notion, lottery, {PlayerValues::filled(form.player_count())});
  };
  const auto judge = [&](const Lottery& lottery, std::optional<double> bound, bool /*is_exact*/) {
    const double error = solution_error(judged(lottery), bound);
    return TupleProgram::Verdict{error < 1e-7, error};
  };
  const TupleProgram::Answer answer =
      TupleProgram(game, form, tape, notion, goal, scales).solve({judge}, go_on);
  return {answer, judged(answer.lottery)};
}

double probability_of(std::span<const Index> tuple, const GameForm& form, const Lottery& lottery) {
  double sum = 0;
  for (auto [probability, strategies] : lottery.profiles) {
    for (int player = 0; player < form.player_count(); ++player)
      probability *= flows_of(form.players[player], strategies[player])[tuple[player]];
    sum += probability;
  }
  return sum;
}

TEST(Peeling, KeepsEveryTupleToItsOwnPrecision) {
  std::mt19937_64 random(1);
  for (const int players : {1, 3, 7}) {
    for_random_games(players, 3, [&](const Game&, const Goal&, const GameForm& form) {
      const TupleTape tape = compile_tuples(form, Concept::kEfce);
      std::vector<double> weights = random_values(tape.tape.entry_count(), random, 0.1, 1);
      weights[1] = 1e-25;
      const std::vector<double> plan = run_forward(tape.tape, weights);
      const Lottery lottery = peel_lottery(form, tape.tape, weights);
      EXPECT_LE(lottery.profiles.size(), tape.tape.entry_count() - tape.tape.operations.size());
      for (Index tuple = 0; tuple < tape.tuples.size(); ++tuple) {
        const double expected = plan[tape.entries[tuple]];
        ASSERT_NEAR(probability_of(tape.tuples[tuple], form, lottery), expected, 1e-9 * expected);
      }
    });
  }
}

TEST(TupleProgram, SlowAgreesWithTheProgramOverAllProfiles) {
  for (const int players : {1, 2, 3, 4, 6}) {
    for_random_games(players, 10, [&](const Game& game, const Goal& goal, const GameForm& form) {
      for (const Concept notion : kAllConcepts) {
        const double optimum = optimum_over_profiles(form, notion);
        const Solved solved = solve_exactly(game, goal, notion);
        EXPECT_LT(solved.judged.violation, 1e-9);
        EXPECT_NEAR(solved.judged.objective, optimum, 1e-7);
        EXPECT_NEAR(solved.bound.value_or(HUGE_VAL), optimum, 1e-7);
        ASSERT_EQ(solved.exact.size(), players + 1);
        EXPECT_NEAR(Rational(solved.exact[players - 1]).get_d(), solved.judged.payoffs[players - 1], 1e-9);
      }
    });
  }
}

TEST(TupleProgram, IsExactBesideAForbiddenMoveAndAPlayerWhoNeverMoves) {
  const Solved solved = solve_exactly(chicken_with_bystander(-1e9), welfare_of(3), Concept::kEfce);
  EXPECT_THAT(solved.exact, ElementsAre("21/4", "1", "21/4", "23/2"));
  EXPECT_EQ(solved.lottery.profiles.size(), 3);
  EXPECT_FALSE(solved.is_doubtful);
  EXPECT_LT(solved.judged.violation, 1e-12);
}

TEST(TupleProgram, TakesAnObjectiveByLeafOrNone) {
  const HistoryGame game = chicken_with_bystander(-1e9);
  const std::vector<double> both_swerve{1, 0, 0, 0, 0, 0, 0, 0, 0};
  EXPECT_EQ(solve_exactly(game, {.leaf_values = both_swerve}, Concept::kEfce).exact.back(), "1/2");
  const Solved any = solve_exactly(game, {}, Concept::kNfcce);
  EXPECT_EQ(any.bound, std::nullopt);
  EXPECT_EQ(any.exact.size(), 3);
  EXPECT_LT(any.judged.violation, 1e-12);
}

TEST(TupleProgram, SolvesAGameWithoutMoves) {
  const HistoryGame game = HistoryGame([](const History&) {
                             return Node::end(0, 0);
                           }).with_players(1, [](const History&, int) { return 0.1; });
  for (const Concept notion : kAllConcepts)
    EXPECT_THAT(solve_exactly(game, welfare_of(1), notion).exact, ElementsAre("1/10", "1/10"));
}

TEST(TupleProgram, HasALotteryAndAValidBoundWhenItIsStopped) {
  const Solved solved = solve_exactly(chicken_with_bystander(-1), welfare_of(3), Concept::kEfce,
                                      [](std::int64_t) { return false; });
  EXPECT_EQ(solved.lottery.profiles.size(), 1);
  EXPECT_EQ(solved.bound, 13);
  EXPECT_EQ(solved.stall, std::nullopt);
}

TEST(CompileTuples, GrowsWithTheLeavesOfATableOfManyPlayers) {
  const GameForm form = expand_form(table_game(12, 2, [](const History&, int) { return 0.0; }));
  EXPECT_EQ(compile_tuples(form, Concept::kEfce, {.size = 1'000'000}).tape.entry_count(),
            2 * form.leaf_count() - 1);
  EXPECT_THAT(error_of<OverBudget>([&] { compile_tuples(form, Concept::kEfce, {.work = 100'000}); }),
              testing::HasSubstr("`--method lottery`"));
}

}  // namespace
}  // namespace correq
