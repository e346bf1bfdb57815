#include "solvers/regret/kernels/kernels.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <set>

#include "compile/polytope/decomposition.h"
#include "compile/polytope/plain_evaluator.h"
#include "compile/shards/flat_game.h"
#include "compile/shards/shard_tree.h"
#include "games/catalog/registry.h"
#include "games/formats/load_game.h"
#include "games/forms/expand.h"
#include "solvers/regret/kernels/executor.h"
#include "solvers/regret/kernels/judge.h"
#include "support/brute_force.h"
#include "support/random_game.h"
#include "support/staged_game.h"

namespace correq {
namespace {

CompiledGame compile_game(const Game& game, Concept solution_concept, std::size_t shard_leaves) {
  return compile(expand(game, ForcedMoves::kRemove), solution_concept, {.shard_leaves = shard_leaves});
}

// Seeded, and exact in a float. Negative weights count as 0.
double noise(std::uint64_t salt, Index first, Index second) {
  std::uint64_t z = (pack(first, second) + salt * 0x632BE59BD9B4E019ULL) * 0x9E3779B97F4A7C15ULL;
  z = (z ^ (z >> 31U)) * 0xBF58476D1CE4E5B9ULL;
  return static_cast<double>(z >> 54U) / 1024 - 0.25;
}

double multiplier_of(const Trigger& trigger) {
  return std::max(0.0, noise(1 + trigger.player, trigger.infoset, trigger.told));
}

double reply_weight(const Trigger& trigger, Index sequence) {
  return noise(10 + 2 * std::uint64_t{trigger.infoset} + trigger.player, trigger.told, sequence);
}

// A game with an arbitrary plan, replies and multipliers, in the executor's terms and the plain evaluator's.
class Scene {
 public:
  explicit Scene(CompiledGame compiled) : game(std::move(compiled)), flat(flatten(game)) {
    for (Index i = 0; i < game.form.outcomes.size(); ++i) game.objective.push_back(5 * noise(3, i, 0));
    for (Index entry = 0; entry < flat.tape.entry_count(); ++entry) weights.push_back(noise(4, entry, 0));
    plan = flat.plan_of(weights);
    weights = flat.weights_of(game, plan);
  }

  void load(Executor& executor, const Shard& shard) const {
    const ShardClass& shard_class = game.classes[shard.shard_class];
    std::vector<double> shares(shard_class.routine.shares());
    plan(shard.shard_class, shard.instance, shares);
    std::vector<double> replies;
    std::vector<double> multipliers;
    for (const Routine::Decision& decision : shard_class.routine.decisions) {
      const int player = static_cast<int>(decision.player);
      const Treeplex& local = shard_class.shape.players[player];
      const std::vector<Index>& numbers = shard.sequences[player];
      const Index first = decision.infoset == kNone ? kEmptySequence : local.infosets[decision.infoset].first;
      for (Trigger trigger : triggers_above(game.solution_concept, local, player, first)) {
        const bool begins_here = trigger.infoset == decision.infoset;
        trigger.told = numbers[trigger.told];
        if (trigger.infoset != kNone) {
          trigger.infoset =
              game.form.players[player].infoset_of[numbers[local.infosets[trigger.infoset].first]];
        }
        if (begins_here) multipliers.push_back(multiplier_of(trigger));
        for (Index a = 0; a < decision.arity; ++a)
          replies.push_back(reply_weight(trigger, numbers[first + a]));
      }
    }
    executor.write(Field::kRegrets, shard.shard_class, shard.instance, shares);
    executor.write(Field::kReplyRegrets, shard.shard_class, shard.instance, replies);
    executor.write(Field::kMultipliers, shard.shard_class, shard.instance, multipliers);
    for (const Link& link : shard_class.shape.links) load(executor, child_shard(game, shard, link));
  }

  // In the game's units.
  std::vector<double> gradient(const PlainEvaluator& evaluator) const {
    const Scaling scaling = Scaling::centered(game);
    std::vector<double> multipliers;
    std::vector<std::vector<double>> replies;
    for (const Incentive& incentive : evaluator.incentives()) {
      const Trigger& trigger = incentive.trigger;
      multipliers.push_back(multiplier_of(trigger) * scaling.objective.scale /
                            scaling.players[trigger.player].scale);
      replies.emplace_back();
      for (const Index sequence : incentive.sequences)
        replies.back().push_back(reply_weight(trigger, sequence));
    }
    return evaluator.gradient(multipliers, replies);
  }

  CompiledGame game;
  FlatGame flat;
  std::vector<double> weights;
  Plan plan;
};

void expect_near(const Evaluation& actual, const Evaluation& expected, double tolerance) {
  EXPECT_NEAR(actual.violation, expected.violation, tolerance);
  for (int player = 0; player < 2; ++player) {
    EXPECT_NEAR(actual.payoffs[player], expected.payoffs[player], tolerance);
    EXPECT_NEAR(actual.violations[player], expected.violations[player], tolerance);
    EXPECT_NEAR(actual.gains[player], expected.gains[player], tolerance);
  }
  EXPECT_NEAR(actual.objective, expected.objective, tolerance);
}

// The largest difference from the regrets after one step of regret matching on that gradient.
double regret_error(const Scene& scene, const Executor& executor, const std::vector<double>& gradient) {
  const std::vector<double> values = run_backward(scene.flat.tape, scene.weights, gradient);
  const std::vector<double> regrets = scene.flat.weights_of(scene.game, executor.reader(Field::kRegrets));
  const double scale = Scaling::centered(scene.game).objective.scale;
  double error = 0;
  for (const Operation& split : scene.flat.tape.operations) {
    if (!split.is_split()) continue;
    std::vector<double> strategy(scene.weights.begin() + split.output,
                                 scene.weights.begin() + split.output + split.arity);
    normalize(strategy);
    const double mean =
        std::inner_product(strategy.begin(), strategy.end(), values.begin() + split.output, 0.0);
    for (Index entry = split.output; entry < split.output + split.arity; ++entry) {
      error =
          std::max(error, std::abs((regrets[entry] - scene.weights[entry]) * scale - (values[entry] - mean)));
    }
  }
  return error;
}

void expect_plain_results(CompiledGame compiled) {
  const Scene scene(std::move(compiled));
  const CompiledGame& game = scene.game;
  const PlainEvaluator evaluator(scene.flat.form, scene.flat.tape, game.solution_concept, game.objective);
  const Evaluation expected = evaluator.evaluate(run_forward(scene.flat.tape, scene.weights));
  const std::vector<double> gradient = scene.gradient(evaluator);
  const double bound = best_response(scene.flat.tape, gradient);
  const Scaling scaling = Scaling::centered(game);
  expect_near(judge_plan(game, scene.plan), expected, 1e-11);

  Workers workers(2);
  for (const bool doubles : {false, true}) {
    for (const Kernels<float>& kernels : available_kernels<float>()) {
      SCOPED_TRACE(kernels.target + std::string(doubles ? ", doubles" : ", floats"));
      const double tolerance = doubles ? 1e-11 : 5e-5;
      const auto executor =
          Executor::make(game, {doubles, FieldSet().set(), kernels.width * sizeof(float)}, workers);
      scene.load(*executor, root_shard(game));
      expect_near(to_evaluation(executor->run({.finds_whole_gains = true}), scaling), expected, tolerance);
      EXPECT_NEAR(scaling.objective.to_game(executor->run({.kind = Pass::Kind::kGradient}).value), bound,
                  tolerance);
      const double certified =
          certify_bound(game, {executor->reader(Field::kReplyRegrets), executor->reader(Field::kMultipliers)},
                        scaling.around({}));
      EXPECT_NEAR(certified, bound, 1e-9);
      executor->run({.kind = Pass::Kind::kGradient, .update = RegretUpdate{.floor = -1e30}});
      EXPECT_LT(regret_error(scene, *executor, gradient), tolerance);
    }
  }
}

TEST(Executor, MatchesThePlainEvaluatorOnRandomGames) {
  int with_repeats = 0;
  int without_repeats = 0;
  int branched = 0;
  for (std::uint64_t seed = 0; seed < 90; ++seed) {
    SCOPED_TRACE(seed);
    const auto chance = static_cast<ChanceMoves>(seed / 3 % 3);
    const RandomGameShape shape{chance, chance == ChanceMoves::kPrivate ? 4 : 6, 3, seed % 2 == 0};
    CompiledGame game = compile_game(random_game(seed, shape), kAllConcepts[seed % 3], 4);
    const std::uint64_t shards = measure(game).shards;
    with_repeats += shards > game.classes.size() ? 1 : 0;
    without_repeats += shards > 1 && shards == game.classes.size() ? 1 : 0;
    branched += game.compiler == Compiler::kBranching ? 1 : 0;
    expect_plain_results(std::move(game));
  }
  EXPECT_GE(with_repeats, 10);
  EXPECT_GE(without_repeats, 3);
  EXPECT_GE(branched, 2);
}

TEST(Executor, MatchesThePlainEvaluatorWhereShardsBranch) {
  int side_by_side = 0;
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    CompiledGame game =
        compile_game(staged_game(seed, {.repeats = seed % 2 == 0}), kAllConcepts[seed % 3], 4);
    side_by_side +=
        game.compiler == Compiler::kBranching && measure(game).shards > game.classes.size() ? 1 : 0;
    expect_plain_results(std::move(game));
  }
  EXPECT_GE(side_by_side, 3);
}

TEST(Executor, MatchesThePlainEvaluatorOnBuiltInGames) {
  for (const char* name : {"goofspiel(ranks=3)", "sheriff", "battleship"}) {
    for (const Concept solution_concept : kAllConcepts) {
      SCOPED_TRACE(name);
      expect_plain_results(compile_game(*make_builtin_game(name), solution_concept, 16));
    }
  }
}

TEST(Executor, SlowMatchesThePlainEvaluatorWithManyTasks) {
  for (const char* name : {"goofspiel(ranks=4)", "sheriff(max_bribe=3,rounds=3)"}) {
    expect_plain_results(compile_game(*make_builtin_game(name), Concept::kEfce, 32));
  }
}

// Equal best responses to random gradients mean equal polytopes.
void expect_whole_polytope(const SequenceForm& form, std::uint64_t seed) {
  const Tape whole = decompose(form.players, form.leaves).value();
  const FlatGame flat = flatten(compile(form, Concept::kEfce, {.shard_leaves = 1}));
  ASSERT_EQ(std::set(flat.tape.pairs.begin(), flat.tape.pairs.end()),
            std::set(whole.pairs.begin(), whole.pairs.end()));
  ASSERT_EQ(flat.tape.entry_count(), whole.entry_count());
  const auto respond = [&](const Tape& tape) {
    std::vector<double> gradient;
    for (const auto [first, second] : tape.pairs) gradient.push_back(noise(seed, first, second) - 0.25);
    return best_response(tape, gradient);
  };
  EXPECT_EQ(respond(flat.tape), respond(whole));
  const auto plays = [](const SequenceForm& of) {
    std::multiset<std::pair<SequencePair, Index>> all;
    for (const Leaf& leaf : of.leaves) all.emplace(leaf.sequences, leaf.outcome);
    return all;
  };
  EXPECT_EQ(plays(flat.form), plays(form));
}

TEST(Shards, TogetherDescribeTheWholeGamesPolytope) {
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE(seed);
    const RandomGameShape shape{static_cast<ChanceMoves>(seed % 2), 6, 3, seed % 4 < 2};
    expect_whole_polytope(expand(random_game(seed, shape), ForcedMoves::kRemove), seed);
  }
}

TEST(Shards, JoinTheirParentsWhereAnInheritedEntryDependsOnThem) {
  const auto game = load_game(CORREQ_SOURCE_DIR "/tests/data/merged_shards.efg", ignore_notice);
  const SequenceForm form = expand(*game, ForcedMoves::kRemove);
  EXPECT_LT(measure(compile_game(*game, Concept::kEfce, 1)).shards, cut_into_shards(form, 1).size());
  for (std::uint64_t seed = 0; seed < 20; ++seed) expect_whole_polytope(form, seed);
  for (const Concept solution_concept : kAllConcepts)
    expect_plain_results(compile_game(*game, solution_concept, 1));
}

TEST(Shards, EqualSubgamesShareAClass) {
  for (const char* name : {"goofspiel(ranks=4)", "sheriff(max_bribe=3,rounds=3)", "battleship(shots=3)"}) {
    const CompiledGame game = compile_game(*make_builtin_game(name), Concept::kEfce, 64);
    EXPECT_GE(measure(game).shards, 5 * game.classes.size()) << name;
  }
}

TEST(Schedule, RunsEachShardOnceAndFillsSomeLanesPartly) {
  const CompiledGame game = compile_game(*make_builtin_game("goofspiel(ranks=4)"), Concept::kEfce, 32);
  const std::array<std::size_t, 4> widths{1, 4, 8, 16};
  for (const int threads : {1, 64}) {
    const Schedule schedule = make_schedule(game, widths, threads);
    std::multiset<std::pair<Index, Index>> shards;
    for (const Batch& batch : schedule.batches) {
      for (Index lane = 0; lane < batch.lanes; ++lane)
        shards.emplace(batch.shard_class, batch.first_instance + lane);
    }
    EXPECT_EQ(shards.size(), measure(game).shards);
    EXPECT_EQ(std::set(shards.begin(), shards.end()).size(), shards.size());
    EXPECT_TRUE(
        std::ranges::any_of(schedule.batches, [](const Batch& batch) { return batch.lanes < batch.width; }));
  }
}

TEST(TaskGraph, HandsAFailureToTheCallerAndRunsAgain) {
  const CompiledGame game = compile_game(*make_builtin_game("goofspiel(ranks=4)"), Concept::kEfce, 32);
  const Schedule schedule = make_schedule(game, std::array<std::size_t, 1>{1}, 4);
  for (const int nodes : {1, 2}) {
    Workers workers(4, nodes);
    TaskGraph graph(schedule, workers);
    const auto failing = [&](Index task, Step) {
      if (task + 1 == schedule.tasks.size()) throw LimitError("no memory");
    };
    EXPECT_THROW(graph.run(failing), LimitError);
    std::atomic<std::size_t> started = 0;
    graph.run([&](Index, Step step) { started += step == Step::kUp ? 0 : 1; });
    EXPECT_EQ(started, schedule.tasks.size());
  }
}

TEST(TaskGraph, CriticalPathIsTheLongestChain) {
  Schedule schedule;
  schedule.tasks.resize(3);
  schedule.tasks[1].inlets = schedule.tasks[2].inlets = {{.parent = 0}};
  const std::array<std::array<double, 2>, 3> seconds{{{1, 2}, {5, 0}, {3, 0}}};
  EXPECT_EQ(parallelism(schedule, seconds).work, 11);
  EXPECT_EQ(parallelism(schedule, seconds).critical_path, 8);
}

}  // namespace
}  // namespace correq
