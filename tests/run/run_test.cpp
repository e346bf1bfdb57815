#include "run/solve/run.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "base/system/resources.h"
#include "games/catalog/registry.h"
#include "games/formats/load_game.h"
#include "run/queries/find_region.h"
#include "run/store/run_folder.h"
#include "run/sweep/sweep.h"
#include "support/corpus.h"
#include "support/errors.h"
#include "support/example_games.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

Options options_for(const std::string& game, const std::filesystem::path& out = {}) {
  Options options;
  options.game = game;
  options.out = out;
  return options;
}

bool mentions(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

TEST(Solve, ChoosesTheMethodAndThePrecision) {
  Options options = options_for("goofspiel(ranks=3)");
  const Result small = solve(options);
  EXPECT_EQ(small.method, Method::kLp);
  EXPECT_DOUBLE_EQ(small.tolerance, 4e-6);
  EXPECT_FALSE(small.objective || small.bound);
  options.precision = Precision::kF32;
  EXPECT_EQ(solve(options).method, Method::kRegret);

  options = options_for("goofspiel(ranks=4)");
  const Result large = solve(options);
  EXPECT_EQ(large.method, Method::kRegret);
  EXPECT_EQ(large.precision, Precision::kF32);
  EXPECT_LE(large.violation, large.tolerance);
  options.tolerance = 1e-10;
  const Result fine = solve(options);
  EXPECT_EQ(fine.precision, Precision::kF64);
  EXPECT_LE(fine.violation, 1e-10);
}

TEST(Solve, ConvergesWhereAllPayoffsAreEqual) {
  for (const double payoff : {0.0, 0.1, -7e9}) {
    const std::array both{payoff, payoff};
    const HistoryGame game = matrix_game({{both, both, both}, {both, both, both}, {both, both, both}});
    for (const Method method : {Method::kLp, Method::kRegret}) {
      Options options;
      options.method = method;
      EXPECT_EQ(solve(game, options).status, Status::kConverged);
      options.objective = {1, 1};
      EXPECT_EQ(solve(game, options).status, Status::kConverged);
    }
  }
}

TEST(Solve, MaximisesValuesByLeaf) {
  // In Chicken, the best correlated equilibrium has both swerve half of the time.
  const HistoryGame chicken = matrix_game({{{6, 6}, {2, 7}}, {{7, 2}, {0, 0}}});
  const std::vector<double> both_swerve{1, 0, 0, 0};
  for (const Method method : {Method::kLp, Method::kRegret}) {
    Options options;
    options.method = method;
    EXPECT_NEAR(solve(chicken, options, {}, both_swerve).objective.value_or(0), 0.5, 2e-5);
    options.objective = {1, 1};
    EXPECT_TRUE(error_of([&] { solve(chicken, options, {}, both_swerve); }).ends_with("not both"));
  }
}

TEST(Solve, RefusesCfrPlusWithAnObjective) {
  Options options = options_for("signaling");
  options.preset = Preset::kCfrPlus;
  options.objective = {1, 1};
  EXPECT_TRUE(error_of([&] { solve(options); }).ends_with("cannot go with an objective"));
}

TEST(Solve, StallsWithAdviceThatWorks) {
  const ScratchFolder scratch;
  Options options = options_for("goofspiel(ranks=3)", scratch.path());
  options.objective = {1, 0};
  options.precision = Precision::kF32;
  options.tolerance = 1e-9;
  std::string advice;
  EXPECT_EQ(solve(options, {.notice = [&](const std::string& message) { advice = message; }}).status,
            Status::kStalled);
  EXPECT_TRUE(mentions(advice, "resume with precision f64")) << advice;
  EXPECT_EQ(resume(scratch.path(), {{"precision", "f64"}}).status, Status::kConverged);
}

// Regret minimisation would converge here on a plan with ten times the welfare of any exact equilibrium.
TEST(Solve, KeepsTheLinearProgramsAnswerToALongCentipede) {
  const HistoryGame centipede([](const History& history) {
    const auto moves = static_cast<double>(history.size());
    const int next = static_cast<int>(history.size() % 2);
    if (!history.empty() && history.back() == 0) {
      return next == 1 ? Node::end(moves + 1, moves - 1) : Node::end(moves - 1, moves + 1);
    }
    return history.size() == 20 ? Node::end(moves, moves) : Node::decision(next, history.size(), 2);
  });
  Options options;
  options.objective = {1, 1};
  const Result result = solve(centipede, options);
  EXPECT_EQ(result.method, Method::kLp);
  EXPECT_NEAR(result.objective.value_or(0), 2, 1e-6);
}

TEST(Solve, StopsOnRequestInEveryPhase) {
  for (const Method method : {Method::kLp, Method::kRegret}) {
    for (const Phase phase : {Phase::kCompiling, Phase::kSolving}) {
      const ScratchFolder scratch;
      Options options = options_for("sheriff(items=4)");
      options.method = method;
      const Result whole = solve(options);
      options.out = scratch.path();
      std::atomic<bool> stops = false;
      const Hooks hooks{.progress = [&](const Progress& now) { stops = stops || now.phase == phase; },
                        .stop = [&] { return stops.load(); }};
      const Result stopped = solve(options, hooks);
      EXPECT_EQ(stopped.status, Status::kInterrupted);
      EXPECT_TRUE(phase != Phase::kCompiling || stopped.digest.empty());
      EXPECT_EQ(resume(options.out).digest, whole.digest);
    }
  }
}

TEST(Solve, NeverOverwritesARunOrOtherFiles) {
  const ScratchFolder scratch;
  Options options = options_for("signaling", scratch / "run");
  std::string second;
  solve(options, {.progress = [&](const Progress&) { second = error_of([&] { resume(options.out); }); }});
  EXPECT_TRUE(mentions(second, "another run is using it"));
  EXPECT_TRUE(mentions(error_of([&] { solve(options); }), "correq resume"));
  EXPECT_TRUE(mentions(error_of([&] {
                         resume(options.out, {{"concept", "nfcce"}});
                       }),
                       "fixed when a run starts"));
  options.solution_concept = Concept::kNfcce;
  EXPECT_TRUE(
      mentions(error_of([&] { start_run({.options = options, .continues = true}); }), "another concept"));

  scratch.write("mine/metrics.csv", "notes");
  EXPECT_TRUE(
      mentions(error_of([&] { solve(options_for("signaling", scratch / "mine")); }), "would overwrite"));
  EXPECT_EQ(scratch.read("mine/metrics.csv"), "notes");
}

TEST(Solve, LetsThePlanOfALiveRunBeRead) {
  const ScratchFolder scratch;
  Options options = options_for("goofspiel(ranks=4)", scratch.path());
  options.checkpoint_every = 1e-9;
  options.max_iterations = 4;
  Equilibrium loaded;
  solve(options, {.progress = [&](const Progress& now) {
          if (now.iteration == 3 && !loaded.plan) loaded = load_equilibrium(options.out);
        }});
  EXPECT_TRUE(loaded.plan);
}

TEST(Memory, RefusesAHugeGameBeforeWritingAnything) {
  const ScratchFolder scratch;
  const Options options = options_for("goofspiel(ranks=9)", scratch / "run");
  EXPECT_TRUE(mentions(error_of<LimitError>([&] { solve(options); }), "EiB of memory"));
  EXPECT_TRUE(
      mentions(error_of<LimitError>([&] { info(*make_builtin_game(options.game)); }), "EiB of memory"));
  EXPECT_FALSE(exists(options.out));
}

TEST(Memory, ARefusedRunDoesNotBlockItsFolder) {
  const ScratchFolder scratch;
  Options options = options_for("battleship(width=3,shots=2)", scratch.path());
  options.method = Method::kLp;
  options.memory_limit = resident_bytes() + 100'000'000;
  EXPECT_TRUE(mentions(error_of<LimitError>([&] { solve(options); }), "but the memory limit is"));
  EXPECT_EQ(solve(options_for("signaling", scratch.path())).status, Status::kConverged);
}

TEST(Info, CountsForcedMovesAndNamesATriangle) {
  const GameInfo goofspiel = info(*make_builtin_game("goofspiel(ranks=4)"));
  EXPECT_EQ(goofspiel.infosets, 17'432U);
  EXPECT_EQ(goofspiel.terminals, 13'824U);
  EXPECT_TRUE(goofspiel.scaled_extensions && !goofspiel.triangle);
  EXPECT_EQ(goofspiel.compiler, "decomposition");

  // A jack and a king for player 1; a queen and a king for player 2.
  const GameInfo kuhn = info(*make_builtin_game("kuhn_poker"));
  EXPECT_EQ(kuhn.triangle, (std::array<std::array<std::int64_t, 2>, 2>{{{1, 5}, {1, 3}}}));
  EXPECT_FALSE(kuhn.scaled_extensions);
  EXPECT_EQ(kuhn.compiler, "branching");
}

TEST(Region, BothMethodsFindChickensQuadrilateral) {
  const HistoryGame chicken = matrix_game({{{6, 6}, {2, 7}}, {{7, 2}, {0, 0}}});
  for (const Method method : {Method::kLp, Method::kRegret}) {
    Options options;
    options.method = method;
    const PayoffRegion region = find_region(chicken, options);
    EXPECT_EQ(region.status, Status::kConverged);
    for (const auto& polygon : {region.vertices, region.outer_vertices}) {
      for (const std::array<double, 2> corner : {std::array{2.0, 7.0}, {7, 2}, {5.25, 5.25}, {3.6, 3.6}}) {
        const auto is_near = [&](const auto& vertex) {
          return std::hypot(vertex[0] - corner[0], vertex[1] - corner[1]) < 0.02;
        };
        EXPECT_TRUE(std::ranges::any_of(polygon, is_near)) << corner[0];
      }
    }
    options.max_iterations = 2;
    EXPECT_EQ(find_region(chicken, options).status, Status::kIterationLimit);
  }
}

TEST(Sweep, GoesOnAfterARefusalAndResumesWithoutItsConfig) {
  const ScratchFolder scratch;
  scratch.write("=bad.efg", "not a game");
  const auto file = scratch.write(
      "sweep.yaml", "out: out\nsweep:\n  game: [=bad.efg, signaling]\n  concept: [efce, nfcce]\n");
  const Config config = load_config(file);
  EXPECT_EQ(run_sweep(config, {.only = 4}).at(0).status, "converged");
  EXPECT_TRUE(mentions(scratch.read("out/summary.csv"), "\n1,\"'=bad.efg\",efce,none,pending,"));
  EXPECT_TRUE(mentions(error_of([&] { run_sweep(config, {}); }), "correq resume"));
  EXPECT_TRUE(mentions(error_of([&] { run_sweep(config, {.only = 5}); }), "from 1 to 4"));

  std::filesystem::remove(file);
  std::vector<std::string> statuses;
  for (const SummaryRow& row : resume_sweep(scratch / "out", {}, {})) statuses.push_back(row.status);
  EXPECT_EQ(statuses, (std::vector<std::string>{"refused", "refused", "converged", "converged"}));
  EXPECT_TRUE(mentions(scratch.read("out/summary.csv"), "bad.efg: line 1"));
}

TEST(Sweep, SharesNoFolderWithASingleRun) {
  const ScratchFolder scratch;
  const auto file =
      scratch.write("sweep.yaml", "out: out\ngame: signaling\nsweep:\n  concept: [efce, nfcce]\n");
  run_sweep(load_config(file), {});
  EXPECT_TRUE(mentions(error_of([&] { solve(options_for("signaling", scratch / "out")); }), "holds a sweep"));

  const Config inside_a_run = load_config(file, {{"out", scratch / "out/0001"}});
  EXPECT_TRUE(mentions(error_of([&] { run_sweep(inside_a_run, {}); }), "holds a single run"));
}

TEST(Sweep, SaysWhyItCannotCopyAGame) {
  const ScratchFolder scratch;
  const auto file = scratch.write("sweep.yaml", "out: out\nsweep:\n  concept: [efce, nfcce]\n");
  const auto refusal = [&](const std::string& game) {
    return error_of([&] { run_sweep(load_config(file, {{"game", game}}), {}); });
  };
  EXPECT_TRUE(mentions(refusal("/dev/zero"), "needs a regular file"));
  EXPECT_TRUE(mentions(refusal(scratch / "absent.efg"), "cannot read: No such file"));
}

void expect_known_optima(const CorpusEntry& entry) {
  SCOPED_TRACE(entry.name);
  Options options = options_for(entry.path);
  if (entry.refused) {
    EXPECT_TRUE(error_of([&] { solve(options); }).starts_with(entry.path));
    return;
  }
  const GameInfo counts = info(*load_game(entry.path, ignore_notice));
  EXPECT_EQ(counts.relevant_pairs, entry.relevant_pairs);
  EXPECT_EQ(!counts.triangle, entry.triangle_free);
  for (const Concept notion : {Concept::kEfce, Concept::kEfcce, Concept::kNfcce}) {
    for (const bool welfare : {true, false}) {
      options.solution_concept = notion;
      options.objective = {1, welfare ? 1.0 : 0.0};
      const Result result = solve(options);
      SCOPED_TRACE(testing::Message() << "concept " << static_cast<int>(notion) << ", welfare " << welfare);
      EXPECT_EQ(result.status, Status::kConverged);
      const ExpectedOptimum& expected = welfare ? entry.max_welfare : entry.max_player1;
      const double value = result.objective.value_or(Result::kUnknown);
      const double slack = 1e-6 * entry.payoff_range + 1e-12;
      EXPECT_NEAR(value, expected.of(notion).value_or(value), slack);
      EXPECT_LE(value, expected.relaxed[static_cast<int>(notion)].value_or(value) + slack);
    }
  }
}

TEST(Corpus, CasesGiveTheirKnownOptima) { std::ranges::for_each(case_corpus(), expect_known_optima); }

TEST(Corpus, SlowPublicGamesGiveTheirKnownOptima) {
  const std::vector<CorpusEntry> entries = public_corpus();
  if (entries.empty()) GTEST_SKIP() << "CORREQ_PUBLIC_GAMES is not set";
  for (const CorpusEntry& entry : entries) {
    // Leduc poker takes too long for a test.
    if (!mentions(entry.name, "leduc")) expect_known_optima(entry);
  }
}

}  // namespace
}  // namespace correq
