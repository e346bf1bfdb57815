// The branching tape of any number of players, and its lotteries.
#include <gmock/gmock.h>

#include "compile/polytope/branching.h"
#include "solvers/program/tuples/peeling.h"
#include "support/errors.h"
#include "support/small_games.h"

namespace correq {
namespace {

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

TEST(CompileTuples, GrowsWithTheLeavesOfATableOfManyPlayers) {
  const GameForm form = expand_form(table_game(12, 2, [](const History&, int) { return 0.0; }));
  EXPECT_EQ(compile_tuples(form, Concept::kEfce, {.size = 1'000'000}).tape.entry_count(),
            2 * form.leaf_count() - 1);
  EXPECT_THAT(error_of<OverBudget>([&] { compile_tuples(form, Concept::kEfce, {.work = 100'000}); }),
              testing::HasSubstr("`--method lottery`"));
}

}  // namespace
}  // namespace correq
