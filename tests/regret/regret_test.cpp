#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "compile/shards/flat_game.h"
#include "games/catalog/registry.h"
#include "games/forms/expand.h"
#include "games/forms/objective.h"
#include "lp/solve_in_doubles.h"
#include "solvers/program/lp_solver.h"
#include "solvers/regret/kernels/kernels.h"
#include "solvers/regret/regret_solver.h"
#include "support/brute_force.h"
#include "support/errors.h"
#include "support/example_games.h"
#include "support/random_game.h"
#include "support/reference_optima.h"

namespace correq {
namespace {

using Event = RegretSolver::Event;
using Weights = std::optional<std::array<double, 2>>;

CompiledGame prepare(SequenceForm form, Concept solution_concept, Weights weights,
                     std::size_t shard_leaves = 32) {
  CompiledGame game = compile(std::move(form), solution_concept, {.shard_leaves = shard_leaves});
  if (weights) game.objective = weighted_objective(game.form.outcomes, *weights);
  return game;
}

SequenceForm form_of(std::string_view name) { return expand(*make_builtin_game(name), ForcedMoves::kRemove); }

struct Setting {
  bool cfr_plus = false;
  bool doubles = false;
  bool may_use_doubles = true;
  bool has_room = true;
  bool keeps_average = true;
  int threads = 1;
  int nodes = 1;
  std::size_t vector_bytes = 64;
};

struct Solution {
  Plan plan;
  Judgement evaluation;
  std::optional<double> bound;
};

class Trial {
 public:
  explicit Trial(const CompiledGame& game, const Setting& setting = {})
      : compiled(game),
        workers(setting.threads, setting.nodes),
        solver(game,
               RegretSolver::first_state(game, setting.cfr_plus ? find_rule("cfr+") : nullptr,
                                         setting.doubles, setting.keeps_average),
               workers,
               {setting.may_use_doubles,
                [setting](std::uint64_t, const std::string&) { return setting.has_room; },
                setting.vector_bytes}) {}

  // Empty if it stalls or runs out of iterations.
  std::optional<Solution> solve(double tolerance, int most_iterations) {
    while (solver.state().iteration < most_iterations) {
      const Event event = solver.step();
      if (event != Event::kNothing) events.push_back(event);
      for (const auto& [field, tracked, is_fresh] : solver.plans()) {
        if (!is_fresh || std::max(solution_error(tracked, solver.bound()), tracked.excess) > tolerance)
          continue;
        Solution solution = judge(field);
        if (solution_error(solution.evaluation, solution.bound) <= tolerance) return solution;
      }
      if (event == Event::kStalled || event == Event::kStalledByRounding) break;
    }
    return std::nullopt;
  }

  Solution judge(Field field) const {
    const Plan plan = solver.executor().reader(field);
    return {plan, judge_plan(compiled, plan), solver.bound()};
  }

  Solution current() const { return judge(solver.plans().front().field); }

  const CompiledGame& compiled;
  Workers workers;
  RegretSolver solver;
  std::vector<Event> events;
};

Evaluation evaluate_plainly(const CompiledGame& game, const Plan& plan) {
  const FlatGame flat = flatten(game);
  return PlainEvaluator(flat.form, flat.tape, game.solution_concept, game.objective)
      .evaluate(run_forward(flat.tape, flat.weights_of(game, plan)));
}

TEST(RegretSolver, FindsEquilibriaThatThePlainEvaluatorConfirms) {
  for (std::uint64_t seed = 0; seed < 54; ++seed) {
    SCOPED_TRACE(seed);
    const RandomGameShape shape{static_cast<ChanceMoves>(seed / 3 % 3), 4, 3, seed % 2 == 0};
    const CompiledGame game =
        prepare(expand(random_game(seed, shape), ForcedMoves::kRemove), kAllConcepts[seed % 3], {}, 4);
    for (const bool cfr_plus : {false, true}) {
      Trial trial(game, {.cfr_plus = cfr_plus});
      const double tolerance = cfr_plus ? 1e-2 : 1e-4;
      const std::optional<Solution> solution = trial.solve(tolerance, 50000);
      ASSERT_TRUE(solution);
      const double violation = evaluate_plainly(game, solution->plan).violation;
      EXPECT_LE(violation, tolerance);
      EXPECT_NEAR(violation, solution->evaluation.violation, 1e-12);
    }
  }
}

TEST(RegretSolver, SolvesTheGamesOfFigure1) {
  for (const auto sees : {SecondPlayerSees::kNothing, SecondPlayerSees::kCoin, SecondPlayerSees::kAction}) {
    const CompiledGame game = prepare(expand(figure1_game(sees), ForcedMoves::kRemove), Concept::kEfce, {});
    EXPECT_EQ(game.compiler == Compiler::kBranching, sees == SecondPlayerSees::kAction);
    EXPECT_TRUE(Trial(game).solve(1e-6, 10000));
  }
}

TEST(RegretSolver, GivesOneDigestOnAnyThreadsNodesAndTargets) {
  const auto digest = [](const CompiledGame& game, const Setting& setting) {
    Trial trial(game, setting);
    trial.solve(0, 6);
    return trial.current().evaluation.digest;
  };
  for (const Weights weights : {Weights(), Weights({1, 0})}) {
    const CompiledGame game = prepare(form_of("goofspiel(ranks=4)"), Concept::kEfce, weights);
    const std::uint64_t expected = digest(game, {});
    for (const int threads : {2, 7, 64}) EXPECT_EQ(digest(game, {.threads = threads}), expected) << threads;
    EXPECT_EQ(digest(game, {.threads = 7, .nodes = 3}), expected);
    for (const Kernels<float>& kernels : available_kernels<float>()) {
      EXPECT_EQ(digest(game, {.vector_bytes = kernels.width * sizeof(float)}), expected) << kernels.target;
    }
    EXPECT_NE(digest(game, {.doubles = true}), expected);
  }
  const CompiledGame game = prepare(form_of("goofspiel(ranks=4)"), Concept::kEfcce, {});
  EXPECT_EQ(digest(game, {.cfr_plus = true, .threads = 7}), digest(game, {.cfr_plus = true}));
}

TEST(RegretSolver, CompilesAlikeOnAnyThreads) {
  std::vector<std::uint64_t> digests;
  for (const int threads : {1, 7, 64}) {
    CompiledGame game;
    Workers(threads).execute([&] { game = prepare(form_of("goofspiel(ranks=4)"), Concept::kEfce, {}); });
    Trial trial(game);
    trial.solve(0, 3);
    digests.push_back(trial.current().evaluation.digest);
  }
  EXPECT_EQ(std::ranges::count(digests, digests[0]), 3);
}

TEST(RegretSolver, SlowReachesTheReferenceOptima) {
  for (const ReferenceOptimum& reference : kReferenceOptima) {
    for (const Concept solution_concept : kAllConcepts) {
      const std::optional<double> optimum = reference.of(solution_concept);
      if (!optimum) continue;
      SCOPED_TRACE(testing::Message() << reference.game << " " << int(solution_concept) << " " << *optimum);
      const CompiledGame game = prepare(form_of(reference.game), solution_concept, reference.weights, 256);
      Trial trial(game);
      const std::optional<Solution> solution = trial.solve(1e-4, 100000);
      ASSERT_TRUE(solution);
      EXPECT_NEAR(solution->evaluation.objective, *optimum, 1e-3);
      EXPECT_GE(solution->bound, *optimum - 1e-6);
    }
  }
}

// The very first plan has the highest welfare of any play, 0, and no gain above 4e-4.
TEST(RegretSolver, SlowIsNotFooledByManySmallViolations) {
  const CompiledGame game = prepare(form_of("battleship(width=3,shots=3)"), Concept::kEfce, {{1, 1}}, 256);
  Trial trial(game);
  const std::optional<Solution> solution = trial.solve(1e-2, 1000);
  ASSERT_TRUE(solution);
  EXPECT_NEAR(solution->evaluation.objective, -0.375, 3e-2);
}

TEST(RegretSolver, AgreesWithTheLinearProgramAndNeverBoundsBelowIt) {
  for (std::uint64_t seed = 0; seed < 27; ++seed) {
    SCOPED_TRACE(seed);
    const RandomGameShape shape{static_cast<ChanceMoves>(seed / 3 % 3), 4};
    const CompiledGame game = prepare(expand(random_game(seed, shape), ForcedMoves::kRemove),
                                      kAllConcepts[seed % 3], {{1, seed % 2 == 0 ? 1 : -0.5}}, 4);
    const FlatGame flat = flatten(game);
    LpSolver program(flat.form, flat.tape, game.solution_concept);
    const double optimum =
        solve_in_doubles(program, flat.form, flat.tape, game.solution_concept, game.objective, 1e-9)
            .evaluation.objective;
    Trial trial(game);
    for (int iteration = 0; iteration < 40; ++iteration) {
      ASSERT_GE(trial.solver.certify(false), optimum - 1e-8);
      ASSERT_GE(trial.solver.bound(), optimum - 1e-8);
      trial.solver.step();
    }
    const std::optional<Solution> solution = trial.solve(1e-3, 100000);
    ASSERT_TRUE(solution);
    EXPECT_GE(solution->bound, optimum - 1e-8);
    EXPECT_NEAR(solution->evaluation.objective, optimum, 2e-2);
  }
}

// Half of the time, player 1 chooses between two payoffs. The plan stays uniform, so the gain never ends.
TEST(MultiplierStep, FollowsSmallGainsButNotRounding) {
  const auto largest_multiplier = [](const Rule& rule, bool doubles, double difference) {
    SequenceForm form;
    form.players[0].add(kEmptySequence, 2, 1);
    form.outcomes = {{0.5, {-1, 0}}, {0.5, {1, 0}}, {0.5, {1 + difference, 0}}};
    form.leaves = {{{0, 0}, 0}, {{1, 0}, 1}, {{2, 0}, 2}};
    const CompiledGame game = prepare(form, Concept::kEfce, {});
    Workers workers(1);
    const auto executor = Executor::make(game, {doubles, fields_of(rule, false, false)}, workers);
    for (int iteration = 0; iteration < 200; ++iteration) executor->run(gains_pass(rule));
    std::vector<double> multipliers(slot_count(game, game.root(), Domain::kTriggers));
    executor->read(Field::kMultipliers, game.root(), 0, multipliers);
    return std::ranges::max(multipliers);
  };
  for (const Rule& rule : {forgetting_rule(), predictive_rule()}) {
    EXPECT_LT(largest_multiplier(rule, false, 0x1p-21), 0.1);
    EXPECT_LT(largest_multiplier(rule, true, 0x1p-50), 0.1);
    EXPECT_GT(largest_multiplier(rule, false, 1e-2), 10);
    EXPECT_GT(largest_multiplier(rule, true, 0x1p-21), 10);
  }
}

TEST(RegretSolver, UnitsChangeNothing) {
  const auto solve = [](double scale, double shift) {
    SequenceForm form = form_of("sheriff(items=4,rounds=1)");
    for (Outcome& outcome : form.outcomes) {
      for (double& payoff : outcome.payoffs) payoff = (payoff + shift) * scale;
    }
    const CompiledGame game = prepare(form, Concept::kEfce, {{1, 1}});
    Trial trial(game);
    const double objective = trial.solve(1e-3 * scale, 20000).value().evaluation.objective;
    return std::pair(trial.solver.state().iteration, objective / scale - 2 * shift);
  };
  const auto [iterations, objective] = solve(1, 0);
  for (const auto& [scale, shift] : {std::pair(1e6, 0.0), std::pair(1e-6, 0.0), std::pair(1.0, 1e6)}) {
    EXPECT_EQ(solve(scale, shift).first, iterations);
    EXPECT_NEAR(solve(scale, shift).second, objective, 1e-6);
  }
}

TEST(RegretSolver, EveryConceptGivesTheValueOfKuhnPoker) {
  for (const Concept solution_concept : kAllConcepts) {
    const CompiledGame game = prepare(form_of("kuhn_poker"), solution_concept, {{1, 0}});
    EXPECT_NEAR(Trial(game).solve(1e-5, 100000).value().evaluation.objective, -1.0 / 18, 1e-4);
  }
}

TEST(RegretSolver, MaximisesAValueForEachLeaf) {
  SequenceForm form = form_of("battleship(width=3,height=1)");
  // Welfare is -1 if a ship sinks, and 0 otherwise.
  std::vector<double> peaceful;
  for (const Leaf& leaf : form.leaves)
    peaceful.push_back(form.outcomes[leaf.outcome].payoffs[0] == 0 ? 1 : 0);
  EXPECT_NE(error_of([&] { objective_by_leaf(form, std::span(peaceful).first(3)); }).find("135 leaves"),
            std::string::npos);
  const std::vector<double> objective = objective_by_leaf(form, peaceful);
  CompiledGame game = prepare(form, Concept::kEfce, {});
  game.objective = objective;
  EXPECT_NEAR(Trial(game).solve(1e-4, 20000).value().evaluation.objective, 1 - 0.722222, 1e-3);
}

TEST(RegretSolver, MovesToDoublesOrStallsBelowWhatFloatsReach) {
  const CompiledGame game = prepare(form_of("kuhn_poker"), Concept::kEfce, {});
  Trial automatic(game);
  EXPECT_TRUE(automatic.solve(1e-11, 100000));
  EXPECT_EQ(automatic.events.back(), Event::kMovedToDoubles);
  Trial floats(game, {.may_use_doubles = false});
  EXPECT_FALSE(floats.solve(1e-11, 100000));
  EXPECT_EQ(floats.events.back(), Event::kStalledByRounding);
}

TEST(RegretSolver, ChangesRulesWhenForgettingIsStuck) {
  const CompiledGame game = prepare(form_of("kuhn_poker"), Concept::kEfce, {});
  Trial trial(game, {.doubles = true});
  EXPECT_TRUE(trial.solve(1e-7, 20000));
  EXPECT_EQ(trial.events, std::vector{Event::kChangedRule});
  EXPECT_STREQ(trial.solver.state().rule->name, "predictive");
}

TEST(RegretSolver, KeepsItsBestPlanWhenItStartsAfresh) {
  const CompiledGame game = prepare(form_of("kuhn_poker"), Concept::kEfce, {});
  const Rule impatient{
      .multipliers = MultiplierStep(), .patience = {.iterations = 256, .share = 0}, .fallback = "cfr+"};
  Workers workers(1);
  RegretSolver solver(game, RegretSolver::first_state(game, &impatient, true, true), workers, {});
  while (solver.step() == Event::kNothing) {
  }
  ASSERT_STREQ(solver.state().rule->name, "cfr+");
  const auto violation = [&](Field field) {
    return judge_plan(game, solver.executor().reader(field)).violation;
  };
  const double kept = violation(Field::kKept);
  for (int iteration = 0; iteration < 10; ++iteration) solver.step();
  EXPECT_EQ(solver.plans().back().field, Field::kKept);
  EXPECT_EQ(violation(Field::kKept), kept);
  EXPECT_LT(kept, 1e-3);
  EXPECT_LT(kept, violation(Field::kAverage) / 5);
}

TEST(RegretSolver, NeedsNoAverageForGoofspiel) {
  const CompiledGame game = prepare(form_of("goofspiel(ranks=4)"), Concept::kEfce, {});
  EXPECT_TRUE(Trial(game, {.keeps_average = false}).solve(1e-4, 200));
}

TEST(RegretSolver, ChangesRulesWithoutAnAverageToo) {
  const CompiledGame game = prepare(form_of("kuhn_poker"), Concept::kEfce, {});
  Trial trial(game, {.keeps_average = false});
  trial.solve(0, 2048);
  ASSERT_FALSE(trial.events.empty());
  EXPECT_EQ(trial.events[0], Event::kChangedRule);
}

TEST(RegretSolver, OneMoreIterationNeverSpoilsThePlan) {
  for (const Weights weights : {Weights(), Weights({1, 0})}) {
    const CompiledGame game = prepare(form_of("kuhn_poker"), Concept::kEfce, weights);
    Trial trial(game, {.doubles = true});
    for (const int iterations : {256, 512, 1024}) {
      const auto average_after = [&](int count) {
        trial.solve(-1, count);
        return judge_plan(game, trial.solver.executor().reader(Field::kAverage)).violation;
      };
      const double before = average_after(iterations);
      EXPECT_LT(average_after(iterations + 1),
                before + 10.0 / iterations * trial.solver.state().current.violation + 1e-12);
    }
  }
}

TEST(RegretSolver, AConstantObjectiveHasNoUnitsOfItsOwn) {
  const auto iterations = [](double scale) {
    SequenceForm form = form_of("kuhn_poker");
    for (Outcome& outcome : form.outcomes)
      outcome.payoffs = {outcome.payoffs[0] * scale, outcome.payoffs[1] * scale};
    const CompiledGame game = prepare(form, Concept::kEfce, {{1, 1}});
    Trial trial(game);
    EXPECT_TRUE(trial.solve(1e-4 * scale, 20000));
    return trial.solver.state().iteration;
  };
  EXPECT_EQ(iterations(0x1p-40), iterations(1));
}

TEST(SolutionError, IsNeverSmallForNaN) {
  EXPECT_GT(solution_error({0, {std::nan(""), 0}, 0}, std::nullopt), 1e300);
  EXPECT_GT(solution_error({}, std::nan("")), 1e300);
}

TEST(PayoffRange, IgnoresShiftsAndImpossibleLeaves) {
  EXPECT_EQ(payoff_range({{0.5, {1e7, 0}}, {0.5, {1e7 + 3, 2}}, {0, {-1e9, 1e9}}}), 3);
}

TEST(ProgressWatch, TellsFallingFromStuckAndFromRounding) {
  const auto first_verdict = [](const Rule& rule, const std::function<double(double)>& error) {
    ProgressWatch watch;
    for (int iteration = 1; iteration <= 70000; ++iteration) {
      const ProgressWatch::Trend verdict = watch.observe(rule.patience, iteration, error(iteration), 1e-9);
      if (verdict != ProgressWatch::Trend::kFalling) return verdict;
    }
    return ProgressWatch::Trend::kFalling;
  };
  for (const Rule& rule : {forgetting_rule(), predictive_rule(), cfr_plus_rule()}) {
    EXPECT_EQ(first_verdict(rule, [](double t) { return 1e4 / (t * t); }), ProgressWatch::Trend::kFalling);
    EXPECT_EQ(first_verdict(rule, [](double t) { return 1 + 1 / t; }), ProgressWatch::Trend::kStuck);
    EXPECT_EQ(first_verdict(rule, [](double) { return 1e-10; }), ProgressWatch::Trend::kAtRounding);
  }
}

}  // namespace
}  // namespace correq
