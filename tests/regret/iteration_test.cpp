#include <gtest/gtest.h>

#include "base/words.h"
#include "compile/shards/flat_game.h"
#include "games/catalog/registry.h"
#include "games/forms/expand.h"
#include "regret/plain_anchored.h"
#include "regret/plain_solver.h"
#include "solvers/regret/regret_solver.h"
#include "support/brute_force.h"

namespace correq {
namespace {

// Each leaf gets values of its own, so that no two actions tie, and each range is the kernels' [-1/2, 1/2].
CompiledGame with_random_values(SequenceForm form, Concept notion, bool has_objective, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  std::array<std::vector<double>, 3> values;
  for (std::vector<double>& unit : values) {
    unit = random_values(form.leaves.size(), random, -0.5, 0.5);
    *std::ranges::min_element(unit) = -0.5;
    *std::ranges::max_element(unit) = 0.5;
  }
  std::vector<Outcome> outcomes;
  for (Leaf& leaf : form.leaves) {
    outcomes.push_back(
        {form.outcomes[leaf.outcome].chance, {values[0][outcomes.size()], values[1][outcomes.size()]}});
    leaf.outcome = to_index(outcomes.size() - 1);
  }
  form.outcomes = outcomes;
  CompiledGame game = compile(std::move(form), notion, {.shard_leaves = 8});
  if (has_objective) game.objective = values[2];
  return game;
}

void expect_same_figures(const Evaluation& actual, const Evaluation& expected, double tolerance) {
  EXPECT_NEAR(actual.violation, expected.violation, tolerance);
  EXPECT_NEAR(actual.objective, expected.objective, tolerance);
  for (int player = 0; player < 2; ++player) {
    EXPECT_NEAR(actual.payoffs[player], expected.payoffs[player], tolerance);
    EXPECT_NEAR(actual.gains[player], expected.gains[player], tolerance);
  }
}

void expect_plain_iterations(const CompiledGame& game, const Rule& rule) {
  constexpr double kTolerance = 1e-6;
  Workers workers(2);
  RegretSolver solver(game, RegretSolver::first_state(game, &rule, true, true), workers, {});
  const FlatGame flat = flatten(game);
  // From uniform play, a uniform reply gains exactly nothing, and rounding would decide what follows.
  std::mt19937_64 random(3);
  const Plan start = flat.plan_of(random_values(flat.tape.entry_count(), random, 0.001, 0.01));
  for (Index index = 0; index < game.classes.size(); ++index) {
    std::vector<double> shares(game.classes[index].routine.shares());
    for (Index instance = 0; instance < game.classes[index].instances; ++instance) {
      start(index, instance, shares);
      for (const Field field : {Field::kRegrets, played_field(rule)})
        solver.executor().write(field, index, instance, shares);
    }
  }
  PlainSolver plain(flat.form, flat.tape, game.solution_concept, game.objective, rule,
                    flat.weights_of(game, start));
  while (solver.state().iteration < 10 && !testing::Test::HasFailure()) {
    solver.step();
    plain.step();
    SCOPED_TRACE(solver.state().iteration);
    const Evaluation current = plain.evaluator.evaluate(plain.current_plan());
    EXPECT_NEAR(solver.state().current.violation, current.violation, kTolerance);
    if (!solver.has_just_checked()) continue;
    expect_same_figures(solver.state().current, current, kTolerance);
    expect_same_figures(solver.state().average, plain.evaluator.evaluate(plain.average_plan()), kTolerance);
    if (game.objective.empty()) continue;
    for (const bool averaged : {false, true})
      EXPECT_NEAR(solver.certify(averaged), plain.bound(averaged), kTolerance);
  }
}

TEST(Iterations, EveryRuleCanBeNamedAndPredictsAlwaysOrNever) {
  for (const Rule& rule : all_rules()) {
    const std::string name = rule.name;
    EXPECT_TRUE(!name.empty() && name == lowercase(name) && name.find(' ') == std::string::npos) << name;
    EXPECT_EQ(find_rule(name), &rule) << name;
    EXPECT_TRUE(rule.fallback == nullptr || find_rule(rule.fallback) != nullptr) << name;
    for (const std::int64_t iteration : {2, 10, 1000})
      EXPECT_EQ(rule.mediator(iteration).predictive, rule.predicts()) << name;
  }
}

TEST(Iterations, MatchThePlainSolverUnderEveryRuleOfRegrets) {
  for (const char* name :
       {"goofspiel(ranks=3)", "sheriff(items=2,max_bribe=1,rounds=2)", "kuhn_poker", "signaling"}) {
    const SequenceForm form = expand(*make_builtin_game(name), ForcedMoves::kRemove);
    for (const Rule& rule : all_rules()) {
      if (rule.is_anchored) continue;
      for (const Concept notion : kAllConcepts) {
        SCOPED_TRACE(testing::Message() << name << " " << rule.name << " " << static_cast<int>(notion));
        expect_plain_iterations(with_random_values(form, notion, false, 1), rule);
        if (rule.multipliers) expect_plain_iterations(with_random_values(form, notion, true, 2), rule);
      }
    }
  }
}

// Three epochs, so that restarts begin both from the first stiffnesses and from later ones.
void expect_plain_epochs(const CompiledGame& game) {
  constexpr double kTolerance = 1e-6;
  Workers workers(2);
  RegretSolver solver(game, RegretSolver::first_state(game, find_rule("anchored"), true, false), workers, {});
  const FlatGame flat = flatten(game);
  PlainAnchored plain(game, flat);
  while (solver.state().iteration < 48 && !testing::Test::HasFailure()) {
    solver.step();
    SCOPED_TRACE(solver.state().iteration);
    ASSERT_EQ(solver.has_just_checked(), plain.step());
    if (!solver.has_just_checked()) continue;
    const Evaluation expected = plain.evaluator.evaluate(plain.plan());
    expect_same_figures(solver.state().current, expected, kTolerance);
    const std::vector<double> shares = flat.weights_of(game, solver.executor().reader(Field::kShareAnchors));
    for (const std::vector<Index>& entries : flat.share_entries) {
      for (const Index entry : entries) ASSERT_NEAR(shares[entry], plain.plan()[entry], kTolerance);
    }
    if (!game.objective.empty()) {
      EXPECT_NEAR(solver.certify(false), plain.bound(), kTolerance);
    }
    // Once it is solved, the balance is a quotient of roundings.
    if (std::max(expected.violation, plain.bound() - expected.objective) < kTolerance) break;
    EXPECT_NEAR(solver.state().balance / plain.balance, 1, 1e-4);
  }
}

TEST(Iterations, MatchThePlainSolverUnderTheAnchoredRule) {
  for (const char* name :
       {"goofspiel(ranks=3)", "sheriff(items=2,max_bribe=1,rounds=2)", "kuhn_poker", "signaling"}) {
    const SequenceForm form = expand(*make_builtin_game(name), ForcedMoves::kRemove);
    for (const Concept notion : kAllConcepts) {
      SCOPED_TRACE(testing::Message() << name << " " << static_cast<int>(notion));
      for (const bool has_objective : {true, false})
        expect_plain_epochs(with_random_values(form, notion, has_objective, 2));
    }
  }
}

}  // namespace
}  // namespace correq
