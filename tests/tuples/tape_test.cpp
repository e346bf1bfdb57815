// The branching tape of any number of players, and its lotteries.
#include <gmock/gmock.h>

#include "compile/polytope/branching.h"
#include "compile/tape/live_part.h"
#include "compile/tape/shared_sums.h"
#include "games/catalog/registry.h"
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

TEST(SharedSums, KeepEveryEntryWithFewerOperands) {
  std::mt19937_64 random(1);
  const Tape tape =
      compile_tuples(expand_form(*make_builtin_game("kuhn_poker(players=3)")), Concept::kEfce).tape;
  const Tape shared = share_sums(tape);
  EXPECT_LT(shared.operands.size(), tape.operands.size());
  const std::vector<double> weights = random_values(shared.entry_count(), random);
  const std::vector<double> expected = run_forward(tape, std::span(weights).first(tape.entry_count()));
  const std::vector<double> plan = run_forward(shared, weights);
  for (Index entry = 0; entry < tape.entry_count(); ++entry) ASSERT_NEAR(plan[entry], expected[entry], 1e-12);
}

TEST(LivePart, IsThePlanWithoutItsFaintActions) {
  std::mt19937_64 random(1);
  for_random_games(3, 10, [&](const Game&, const Goal&, const GameForm& form) {
    const TupleTape tape = compile_tuples(form, Concept::kEfce);
    const std::vector<double> weights = random_values(tape.tape.entry_count(), random, -0.5, 1);
    const LivePart whole = live_part(tape.tape, weights, 0, tape.entries);
    const LivePart thin = live_part(tape.tape, weights, 0.1, tape.entries);
    const std::vector<double> plan = run_forward(tape.tape, weights);
    const Lottery lottery = peel_lottery(form, thin.tape, thin.plan);
    for (Index tuple = 0; tuple < tape.tuples.size(); ++tuple) {
      ASSERT_NEAR(whole.mass_read(tuple), plan[tape.entries[tuple]], 1e-12);
      ASSERT_NEAR(thin.mass_read(tuple), probability_of(tape.tuples[tuple], form, lottery), 1e-9);
    }
    const LivePart pure = with_at_most(whole, 0);
    EXPECT_EQ(peel_lottery(form, pure.tape, pure.plan).profiles.size(), 1U);
  });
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
