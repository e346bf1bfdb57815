#include <gtest/gtest.h>

#include "games/catalog/registry.h"
#include "games/forms/expand.h"
#include "games/forms/objective.h"
#include "solvers/regret/regret_solver.h"
#include "support/brute_force.h"
#include "support/random_game.h"

namespace correq {
namespace {

CompiledGame with_weights(SequenceForm form, Concept notion, std::array<double, 2> weights) {
  CompiledGame game = compile(std::move(form), notion, {.shard_leaves = 32});
  game.objective = weighted_objective(game.form.outcomes, weights);
  return game;
}

CompiledGame builtin_with_weights(std::string_view name, std::array<double, 2> weights) {
  return with_weights(expand(*make_builtin_game(name), ForcedMoves::kRemove), Concept::kEfce, weights);
}

struct AnchoredRun {
  AnchoredRun(const CompiledGame& compiled, bool doubles, int threads = 1, std::size_t vector_bytes = 64,
              const Rule* rule = find_rule("anchored"))
      : game(compiled),
        workers(threads),
        solver(game, RegretSolver::first_state(game, rule, doubles, true), workers,
               {.vector_bytes = vector_bytes}) {}

  Judgement judge(Field field = Field::kShareAnchors) const {
    return judge_plan(game, solver.executor().reader(field));
  }

  bool reaches(double tolerance, int most_iterations) {
    while (solver.state().iteration < most_iterations) {
      solver.step();
      if (solver.has_just_checked() && solution_error(judge(), solver.bound()) <= tolerance) return true;
    }
    return false;
  }

  const CompiledGame& game;
  Workers workers;
  RegretSolver solver;
};

TEST(AnchoredRule, GivesOneDigestOnAnyThreadsAndTargets) {
  const CompiledGame game = builtin_with_weights("goofspiel(ranks=4)", {1, 0});
  for (const bool doubles : {false, true}) {
    const auto result = [&](int threads, std::size_t vector_bytes) {
      AnchoredRun run(game, doubles, threads, vector_bytes);
      while (run.solver.state().iteration < 32) run.solver.step();
      return std::tuple(run.judge().digest, run.solver.state().balance, run.solver.bound());
    };
    const auto expected = result(1, 64);
    EXPECT_EQ(result(7, 64), expected);
    for (const std::size_t vector_bytes : {0, 16, 32})
      EXPECT_EQ(result(2, vector_bytes), expected) << vector_bytes;
  }
}

// It takes tens of thousands if rounding breaks the board's symmetries.
TEST(AnchoredRule, SolvesBattleshipInHundredsOfIterations) {
  const CompiledGame game = builtin_with_weights("battleship(width=2,shots=3)", {1, 1});
  AnchoredRun run(game, true);
  ASSERT_TRUE(run.reaches(3e-6, 800));
  EXPECT_NEAR(run.judge().objective, -140.0 / 199, 1e-5);
}

TEST(AnchoredRule, ClosesTheGapOfRandomGames) {
  for (std::uint64_t seed = 0; seed < 36; ++seed) {
    SCOPED_TRACE(seed);
    const RandomGameShape shape{static_cast<ChanceMoves>(seed / 3 % 3), 4, 3, seed % 2 == 0};
    const CompiledGame game = with_weights(expand(random_game(seed, shape), ForcedMoves::kRemove),
                                           kAllConcepts[seed % 3], {1, seed % 4 == 0 ? -0.5 : 1});
    EXPECT_TRUE(AnchoredRun(game, true).reaches(1e-6, 4000));
  }
}

TEST(AnchoredRule, StaysFiniteWhereNothingPays) {
  SequenceForm form = expand(*make_builtin_game("kuhn_poker"), ForcedMoves::kRemove);
  for (Outcome& outcome : form.outcomes) outcome.payoffs = {3, 3};
  const CompiledGame game = with_weights(std::move(form), Concept::kEfce, {1, 1});
  AnchoredRun run(game, false);
  while (run.solver.state().iteration < 2000) run.solver.step();
  EXPECT_LE(solution_error(run.solver.state().current, run.solver.bound()), 1e-6);
}

TEST(AnchoredRule, TakesOverWithTheBestPlanAndBoundInEitherPrecision) {
  const CompiledGame game = builtin_with_weights("sheriff(max_bribe=2,rounds=2)", {1, 1});
  for (const bool doubles : {false, true}) {
    AnchoredRun run(game, doubles, 2, 64, find_rule("predictive"));
    while (run.solver.state().iteration < 64) run.solver.step();
    const auto error = [&](const auto& plan) { return solution_error(plan.tracked, run.solver.bound()); };
    const Judgement earlier = run.judge(std::ranges::min(run.solver.plans(), {}, error).field);
    const double bound = run.solver.state().bound;
    run.solver.move_to_anchored();
    EXPECT_EQ(run.judge(Field::kKept).digest, earlier.digest);
    EXPECT_EQ(run.solver.state().bound, bound);
    EXPECT_TRUE(run.reaches(6e-5, 600));
  }
}

TEST(AnchoredRule, FallsBackWithItsBestPlanAndBound) {
  const CompiledGame game = builtin_with_weights("sheriff(max_bribe=2,rounds=2)", {1, 1});
  Rule impatient = anchored_rule();
  impatient.patience = {.iterations = 128, .doublings = 1, .share = 0};
  AnchoredRun run(game, true, 1, 64, &impatient);
  while (run.solver.state().iteration < 127) ASSERT_EQ(run.solver.step(), RegretSolver::Event::kNothing);
  const double bound = run.solver.state().bound;
  const Judgement earlier = run.judge();
  ASSERT_EQ(run.solver.step(), RegretSolver::Event::kChangedRule);
  EXPECT_STREQ(run.solver.state().rule->name, "predictive");
  for (int i = 0; i < 20; ++i) run.solver.step();
  EXPECT_LE(run.solver.state().bound, bound);
  const Judgement kept = run.judge(Field::kKept);
  EXPECT_NEAR(kept.objective, run.solver.state().kept.objective, 1e-9);
  EXPECT_LE(solution_error(kept, bound), solution_error(earlier, bound) + 1e-9);
}

}  // namespace
}  // namespace correq
