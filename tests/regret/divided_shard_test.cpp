#include <gtest/gtest.h>

#include "games/catalog/registry.h"
#include "games/forms/expand.h"
#include "games/forms/objective.h"
#include "solvers/regret/regret_solver.h"
#include "support/brute_force.h"
#include "support/random_game.h"
#include "support/random_table.h"

namespace correq {
namespace {

// Everything that some iterations and a check leave behind.
auto outcome_on(int threads, const CompiledGame& game, const char* rule, bool doubles,
                std::size_t vector_bytes = 64) {
  Workers workers(threads);
  RegretSolver solver(game, RegretSolver::first_state(game, find_rule(rule), doubles, true), workers,
                      {.vector_bytes = vector_bytes});
  while (!solver.has_just_checked()) solver.step();
  const SolverState& state = solver.state();
  return std::tuple(judge_plan(game, solver.executor().reader(solver.plans().front().field)).digest,
                    state.weighted_gain, state.estimated_bound, state.current.violation,
                    state.current.objective, state.average.excess, state.average.gains[0],
                    state.average.gains[1]);
}

void expect_no_trace_of_threads(const Game& source, Concept notion, std::size_t shard_leaves = kNone) {
  CompiledGame game = compile(expand(source, ForcedMoves::kRemove), notion, {.shard_leaves = shard_leaves});
  ASSERT_TRUE(
      std::ranges::any_of(game.classes, [](const ShardClass& one) { return one.routine.is_divisible; }));
  EXPECT_EQ(outcome_on(2, game, "forgetting", false), outcome_on(1, game, "forgetting", false));
  EXPECT_EQ(outcome_on(3, game, "cfr+", true), outcome_on(1, game, "cfr+", true));
  game.objective = weighted_objective(game.form.outcomes, {1, 2});
  EXPECT_EQ(outcome_on(7, game, "predictive", false), outcome_on(1, game, "predictive", false));
  EXPECT_EQ(outcome_on(3, game, "anchored", false), outcome_on(1, game, "anchored", false));
}

TEST(DividedShard, GivesOneThreadsBitsOnATable) {
  expect_no_trace_of_threads(matrix_game(random_table(1, 61, 47)), Concept::kEfce);
}

TEST(DividedShard, SlowGivesOneThreadsBitsOnTrees) {
  for (const Concept notion : kAllConcepts) {
    expect_no_trace_of_threads(*make_builtin_game("goofspiel(ranks=4)"), notion);
    expect_no_trace_of_threads(*make_builtin_game("battleship(width=3,shots=2)"), notion);
  }
  expect_no_trace_of_threads(*make_builtin_game("kuhn_poker(ranks=8)"), Concept::kEfce);
}

// Splits of two, three and four actions run side by side, and the first tape forms blocks.
TEST(DividedShard, SlowGivesTheBitsOfOneThreadAndOneLaneForThreePlayers) {
  for (const std::string name :
       {"leduc_poker(players=3,bets=1,ranks=3,suits=2,hide_suits=1)", "liars_dice(players=3,sides=2)"}) {
    const auto form =
        std::make_shared<GameForm>(expand_form(*make_builtin_game(name), {PlayerValues{1, 0, 2}}));
    const CompiledGame game = compile_whole(form, compile_tuples(*form, Concept::kNfcce), Concept::kNfcce);
    EXPECT_TRUE(name.starts_with("liars") || game.classes[0].routine.blocks.size() > 1);
    const auto plain = outcome_on(1, game, "predictive", false, 4);
    for (const int threads : {2, 9}) EXPECT_EQ(outcome_on(threads, game, "predictive", false), plain);
    EXPECT_EQ(outcome_on(2, game, "forgetting", true, 16), outcome_on(1, game, "forgetting", true, 8));
    EXPECT_EQ(outcome_on(2, game, "anchored", false), outcome_on(1, game, "anchored", false));
  }
}

// Chance picks in public one of two tables, and hidden chance moves follow.
TEST(DividedShard, SlowGivesOneThreadsBitsBelowOtherShards) {
  const HistoryGame game([](const History& history) {
    if (history.empty() || history.size() == 3) return Node::chance(2);
    if (history.size() < 3)
      return Node::decision(static_cast<int>(history.size()) - 1, history[0], 41 + 3 * history[0]);
    return Node::end(history[1] * (history[2] + 3) % 17 + history[3],
                     (history[1] + 5 * history[3]) * history[2] % 13);
  });
  expect_no_trace_of_threads(game, Concept::kEfce, 256);
}

}  // namespace
}  // namespace correq
