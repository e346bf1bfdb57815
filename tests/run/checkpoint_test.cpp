#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "base/hash.h"
#include "games/catalog/registry.h"
#include "games/forms/expand.h"
#include "results/present/json.h"
#include "run/solve/run.h"
#include "run/store/run_folder.h"
#include "support/errors.h"
#include "support/failing_file_system.h"
#include "support/metrics.h"
#include "support/random_game.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

// It has several shards, and with an objective it needs hundreds of iterations.
constexpr const char* kShardedGame = "sheriff(items=8,rounds=2)";

Options run_until(std::int64_t iterations, const std::filesystem::path& out = {}) {
  Options options;
  options.game = kShardedGame;
  options.objective = {1, 1};
  options.method = Method::kRegret;
  options.precision = Precision::kF32;
  options.tolerance = 0;
  options.max_iterations = iterations;
  options.threads = 2;
  options.out = out;
  return options;
}

Overrides until(std::int64_t iterations) { return {{"max_iterations", std::to_string(iterations)}}; }

Hooks noting(std::string& notices) {
  return {.notice = [&notices](const std::string& message) { notices += message + "\n"; }};
}

TEST(Resume, MatchesAnUnbrokenRunUnderEveryRule) {
  for (int variant = 0; variant < 9; ++variant) {
    SCOPED_TRACE(variant);
    const ScratchFolder scratch;
    Options options = run_until(70, scratch / "whole");
    if (variant % 3 != 0) options.objective.reset();
    if (variant % 3 == 2) options.preset = Preset::kCfrPlus;
    if (variant >= 3) options.precision = Precision::kF64;
    if (variant == 3) options.average = Average::kNo;
    if (variant == 4) options.game = "kuhn_poker";
    options.solution_concept = static_cast<Concept>(variant / 2 % 3);
    if (variant >= 6) {
      options.preset = Preset::kAuto;
      options.rule = "anchored";
      options.objective = run_until(70).objective;
      if (variant == 6) options.precision = Precision::kF32;
    }
    const Result whole = solve(options);

    options.out = scratch / "broken";
    options.max_iterations = 1;
    Result broken = solve(options);
    for (const int stop : {7, 8, 16, 33, 33, 70}) {
      broken = resume(options.out, {until(stop)[0], {"threads", std::to_string(stop % 7 + 1)}});
    }
    EXPECT_EQ(broken.digest, whole.digest);
    EXPECT_EQ(broken.bound, whole.bound);
    EXPECT_EQ(timeless_metrics(scratch / "broken"), timeless_metrics(scratch / "whole"));
    EXPECT_EQ(std::ranges::count(timeless_metrics(scratch / "whole"), '\n'), whole.iterations + 1);

    const Equilibrium loaded = load_equilibrium(options.out);
    EXPECT_EQ(to_hex(judge_plan(*loaded.compiled, loaded.plan).digest), whole.digest);
  }
}

TEST(Resume, MatchesAnUnbrokenRunAfterAChangeOfRules) {
  const ScratchFolder scratch;
  Options options = run_until(1100);
  options.game = "kuhn_poker";
  options.objective.reset();
  options.precision = Precision::kF64;
  const Result whole = solve(options);
  options.out = scratch / "run";
  options.max_iterations = 1050;
  std::string notices;
  solve(options, noting(notices));
  EXPECT_NE(notices.find("moving to predictive"), std::string::npos);
  const Result resumed = resume(options.out, until(1100));
  EXPECT_EQ(resumed.iterations, 1100);
  EXPECT_EQ(resumed.digest, whole.digest);
}

TEST(Resume, ContinuesAFinishedRunToATighterTolerance) {
  const ScratchFolder scratch;
  Options options = run_until(100'000);
  options.tolerance = 1e-3;
  const Result direct = solve(options);
  options.tolerance = 1;
  options.out = scratch / "run";
  const Result coarse = solve(options);
  EXPECT_EQ(resume(options.out).digest, coarse.digest);
  const Result fine = resume(options.out, {{"tolerance", "1e-3"}});
  EXPECT_EQ(fine.status, Status::kConverged);
  EXPECT_GT(fine.iterations, coarse.iterations);
  EXPECT_EQ(fine.digest, direct.digest);
}

TEST(Resume, GoesOnWithTheLinearProgramAndThenKeepsItsPlan) {
  const ScratchFolder scratch;
  Options options;
  options.game = "goofspiel(ranks=3)";
  options.objective = {1, 0};
  const Result direct = solve(options);
  options.out = scratch / "run";
  options.max_iterations = 5;
  EXPECT_EQ(solve(options).status, Status::kIterationLimit);
  const Result resumed = resume(options.out, {{"max_iterations", "none"}});
  EXPECT_EQ(resumed.objective, direct.objective);
  const Result again = resume(options.out, until(1));
  EXPECT_EQ(again.status, Status::kConverged);
  EXPECT_EQ(again.method, Method::kLp);
  EXPECT_EQ(again.digest, resumed.digest);
  EXPECT_EQ(again.bound, direct.bound);
}

TEST(Resume, NeedsNeitherTheCallersGameNorItsLeafValues) {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    const ScratchFolder scratch;
    const HistoryGame game =
        random_game(seed, {.chance = seed % 2 == 0 ? ChanceMoves::kPrivate : ChanceMoves::kPublic});
    std::vector<double> values(expand(game, ForcedMoves::kRemove).leaves.size());
    std::ranges::generate(values, [i = 0]() mutable { return (i++ % 7) / 3.0; });
    Options options = run_until(20);
    options.objective.reset();
    const Result whole = solve(game, options, {}, values);
    options.max_iterations = 5;
    options.out = scratch / "run";
    solve(game, options, {}, values);
    rename(options.out, scratch / "moved");
    EXPECT_EQ(resume(scratch / "moved", until(20)).digest, whole.digest);
  }
}

TEST(Resume, RefusesAnotherGameConceptOrObjective) {
  for (const auto& [from, to] : {std::pair("rounds=2", "rounds=2,item_value=6"), std::pair("efce", "efcce"),
                                 std::pair("1,1", "1,0")}) {
    const ScratchFolder scratch;
    solve(run_until(3, scratch.path()));
    std::string config = scratch.read("resolved-config.yaml");
    scratch.write("resolved-config.yaml",
                  config.replace(config.find(from), std::string_view(from).size(), to));
    const std::string checkpoint = scratch.read("checkpoint");
    EXPECT_TRUE(error_of([&] { resume(scratch.path(), until(9)); }).ends_with("than the run's config names"));
    EXPECT_EQ(scratch.read("checkpoint"), checkpoint);
  }
}

TEST(Resume, RefusesAFutureFormatRatherThanFallBack) {
  const ScratchFolder scratch;
  solve(run_until(3, scratch.path()));
  resume(scratch.path(), until(6));
  AtomicFile file(scratch / "checkpoint");
  BlockWriter(file, kCheckpointVersion + 1).write(std::string("anything"));
  file.commit();
  EXPECT_TRUE(error_of([&] { resume(scratch.path()); }).ends_with("use a newer correq"));
}

TEST(Resume, FallsBackFromATruncatedOrFlippedCheckpoint) {
  const ScratchFolder scratch;
  const Result whole = solve(run_until(12, scratch / "whole"));
  solve(run_until(4, scratch / "run"));
  resume(scratch / "run", until(8));
  const std::string latest = scratch.read("run/checkpoint");
  const std::string previous = scratch.read("run/checkpoint.previous");
  std::mt19937_64 random(1);
  for (std::size_t trial = 0; trial < 40; ++trial) {
    // The first trials are in the file's start and at its very end.
    const std::size_t at = trial < 12   ? trial / 2 * 8
                           : trial < 14 ? latest.size() - 1
                                        : random() % latest.size();
    SCOPED_TRACE(at);
    std::string damaged = latest;
    damaged[at] = static_cast<char>(damaged[at] ^ (1 << random() % 8));
    scratch.write("run/checkpoint", trial % 2 == 0 ? damaged : latest.substr(0, at));
    scratch.write("run/checkpoint.previous", previous);
    std::string notices;
    EXPECT_EQ(resume(scratch / "run", until(12), noting(notices)).digest, whole.digest);
    EXPECT_TRUE(notices.ends_with("using the previous checkpoint\n")) << notices;
    EXPECT_EQ(timeless_metrics(scratch / "run"), timeless_metrics(scratch / "whole"));
    EXPECT_TRUE(scratch.read("run/checkpoint.previous") == previous);
  }
  scratch.write("run/checkpoint", "");
  scratch.write("run/checkpoint.previous", "text");
  EXPECT_TRUE(error_of([&] { resume(scratch / "run"); }).ends_with("to start the run again"));
  remove(scratch / "run/checkpoint");
  remove(scratch / "run/checkpoint.previous");
  EXPECT_EQ(resume(scratch / "run").digest, whole.digest);
}

TEST(Resume, SurvivesTheFailureOfEachDiskCall) {
  const ScratchFolder scratch;
  const Result whole = solve(run_until(2, scratch / "whole"));
  for (const auto failure : {FailingFileSystem::Failure::kOnce, FailingFileSystem::Failure::kForGood}) {
    for (std::size_t call = 1;; ++call) {
      remove_all(scratch / "run");
      RunRequest request{run_until(2, scratch / "run")};
      request.options.checkpoint_every = 1e-9;
      FailingFileSystem files(call, failure);
      request.files = &files;
      const std::string error = error_of<FileError>([&] { start_run(request); });
      if (!files.has_failed()) {
        EXPECT_GT(call, 30U);
        break;
      }
      SCOPED_TRACE(files.calls()[call - 1]);
      EXPECT_TRUE(error.ends_with("No space left on device")) << error;
      request.files = &posix_file_system();
      request.continues = true;
      std::string notices;
      EXPECT_EQ(start_run(request, noting(notices)).result.digest, whole.digest);
      EXPECT_EQ(notices, "");
      EXPECT_EQ(timeless_metrics(scratch / "run"), timeless_metrics(scratch / "whole"));
    }
  }
}

TEST(Resume, OpensTheFirstFormat) {
  const ScratchFolder scratch;
  copy(CORREQ_SOURCE_DIR "/tests/data/run-v1", scratch.path(), std::filesystem::copy_options::recursive);
  const Result stored = read_stored_result(scratch / "result.json").value_or(Result());
  EXPECT_GT(measure(*load_equilibrium(scratch.path()).compiled).shards, 2U);

  std::string notices;
  const Result loaded = resume(scratch.path(), {}, noting(notices));
  EXPECT_EQ(loaded.iterations, stored.iterations);
  EXPECT_NEAR(loaded.violation, stored.violation, 1e-12);
  EXPECT_NEAR(loaded.payoffs[0], stored.payoffs[0], 1e-12);
  EXPECT_NEAR(loaded.bound.value_or(0), stored.bound.value_or(1), 1e-12);

  const Result finished = resume(scratch.path(), {{"max_iterations", "none"}}, noting(notices));
  EXPECT_EQ(finished.status, Status::kConverged);
  EXPECT_EQ(notices, "");
  Options exact = RunFiles{scratch.path()}.read_options();
  exact.method = Method::kLp;
  exact.out.clear();
  EXPECT_NEAR(finished.objective.value_or(0), solve(exact).objective.value_or(1), 10 * finished.tolerance);
}

}  // namespace
}  // namespace correq
