#include <gmock/gmock.h>

#include <fstream>
#include <set>
#include <sstream>

#include "base/system/file_reading.h"
#include "run/checkpoint/checkpoint.h"
#include "run/checkpoint/part_files.h"
#include "run/queries/export_equilibrium.h"
#include "run/sweep/sweep.h"
#include "spread/thread_ranks.h"
#include "support/errors.h"
#include "support/same_classes.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

using testing::HasSubstr;

constexpr const char* kSpreadGame = "goofspiel(ranks=4)";

Overrides up_to(int iteration) { return {{"max_iterations", std::to_string(iteration)}}; }

std::string exports_of(const Equilibrium& found) {
  std::ostringstream out;
  export_equilibrium(out, found, ExportFormat::kMediator);
  sample_equilibrium(out, found, 3, 1);
  return out.str();
}

std::set<std::string> saves_in(const std::filesystem::path& folder) {
  std::set<std::string> saves;
  for (const std::string& name : names_in(folder / "checkpoint.parts")) saves.insert(name.substr(0, 16));
  return saves;
}

std::filesystem::path latest_part(const std::filesystem::path& folder, int part) {
  BlockReader in(folder / "checkpoint");
  return part_path(folder / "checkpoint", read_header(in).parts, part);
}

TEST(Parts, ResumeOnAnyNumberOfRanksAndInOneProcess) {
  for (const char* rule : {"auto", "anchored"}) {
    SCOPED_TRACE(rule);
    const ScratchFolder scratch;
    Options options = iterations_of(kSpreadGame, 36);
    options.rule = rule;
    options.objective = {1, 0};
    const correq::Run unbroken = start_run({options});
    options.out = scratch / "run";
    options.max_iterations = 5;
    ThreadRanks(2).solve(options);
    int iteration = 5;
    // 0 stands for the plain command.
    for (const int ranks : {5, 1, 0, 3, 0}) {
      const Overrides next = up_to(iteration += 5);
      EXPECT_EQ(
          (ranks > 0 ? ThreadRanks(ranks).resume(options.out, next) : resume(options.out, next)).iterations,
          iteration);
      EXPECT_LE(saves_in(options.out).size(), 2U);
    }
    EXPECT_EQ(essence_of(ThreadRanks(4).resume(options.out, up_to(36))), essence_of(unbroken.result));
    EXPECT_EQ(saves_in(options.out).size(), 1U);
    const Equilibrium loaded = load_equilibrium(options.out);
    EXPECT_TRUE(have_same_classes(*loaded.compiled, *unbroken.equilibrium.compiled));
    EXPECT_EQ(exports_of(loaded), exports_of(unbroken.equilibrium));
  }
}

// It is large enough to be compiled by subgame in one process too, and so to number its sets only for the
// export.
TEST(Parts, ExportALargeGameAsItsUnsavedSolveDoes) {
  const ScratchFolder scratch;
  Options options = iterations_of("sheriff(items=3,max_bribe=3,rounds=5)", 3);
  const correq::Run unsaved = start_run({options});
  EXPECT_FALSE(unsaved.equilibrium.compiled->has_set_numbers);
  options.out = scratch / "run";
  EXPECT_EQ(ThreadRanks(3).solve(options).digest, unsaved.result.digest);
  EXPECT_EQ(exports_of(load_equilibrium(options.out)), exports_of(unsaved.equilibrium));
}

TEST(Parts, FallBackOnThePreviousCheckpointIfOneIsLostOrDamaged) {
  const std::string unbroken = solve(iterations_of(kSpreadGame, 12)).digest;
  for (int fault = 0; fault < 8; ++fault) {
    SCOPED_TRACE(fault);
    const ScratchFolder scratch;
    const std::filesystem::path folder = scratch / "run";
    ThreadRanks ranks(3);
    ranks.solve(iterations_of(kSpreadGame, 4, folder));
    ranks.resume(folder, up_to(8));
    const std::filesystem::path part = latest_part(folder, 2);
    if (fault / 2 == 0) remove(part);
    if (fault / 2 == 1) resize_file(part, file_size(part) - 100);
    if (fault / 2 == 2)
      copy_file(latest_part(folder, 3), part, std::filesystem::copy_options::overwrite_existing);
    if (fault / 2 == 3) {
      std::fstream file(part, std::ios::in | std::ios::out | std::ios::binary);
      file.seekp(static_cast<std::streamoff>(file_size(part) * 3 / 4)) << "damage";
    }
    std::string notices;
    const Hooks hooks{.notice = [&](const std::string& text) { notices += text; }};
    EXPECT_EQ(
        (fault % 2 == 0 ? ranks.resume(folder, up_to(12), hooks) : resume(folder, up_to(12), hooks)).digest,
        unbroken);
    EXPECT_THAT(notices, HasSubstr("using the previous checkpoint"));
  }
}

TEST(Parts, OfASaveThatNeverEndedAreIgnoredAndRemoved) {
  const ScratchFolder scratch;
  const std::filesystem::path folder = scratch / "run";
  ThreadRanks ranks(2);
  ranks.solve(iterations_of(kSpreadGame, 4, folder));
  for (const char* name : {"00000000000000ab.1", "00000000000000ab.2.host-1.1.correq-partial", "notes.txt"})
    std::ofstream(folder / "checkpoint.parts" / name) << "half";
  EXPECT_EQ(ranks.resume(folder, up_to(8)).digest, solve(iterations_of(kSpreadGame, 8)).digest);
  EXPECT_EQ(names_in(folder / "checkpoint.parts").size(), 5U);
  EXPECT_TRUE(exists(folder / "checkpoint.parts/notes.txt"));
}

TEST(Parts, BelongToOneProblem) {
  const ScratchFolder scratch;
  ThreadRanks ranks(2);
  ranks.solve(iterations_of(kSpreadGame, 1, scratch / "run"));
  std::string config = scratch.read("run/resolved-config.yaml");
  std::ofstream(scratch / "run/resolved-config.yaml") << config.replace(config.find("ranks=4"), 7, "ranks=3");
  EXPECT_THAT(error_of<InputError>([&] { ranks.resume(scratch / "run", up_to(2)); }),
              HasSubstr("another game"));
}

TEST(Parts, FollowACheckpointOfTheFirstRelease) {
  const ScratchFolder scratch;
  copy(CORREQ_SOURCE_DIR "/tests/data/run-v1-nested", scratch / "run",
       std::filesystem::copy_options::recursive);
  ThreadRanks ranks(3);
  std::string notices;
  ranks.resume(scratch / "run", {{"max_iterations", "13"}, {"tolerance", "0"}},
               {.notice = [&](const std::string& text) { notices += text; }});
  EXPECT_THAT(notices, HasSubstr("rank 0 goes on alone"));
  EXPECT_EQ(ranks.resume(scratch / "run", up_to(15)).digest, "6091286d96c60426");
  EXPECT_EQ(saves_in(scratch / "run").size(), 1U);
}

TEST(Parts, AreNotMadeOfARunThatCannotBeSpread) {
  ThreadRanks ranks(2);
  for (const Method method : {Method::kRegret, Method::kLottery}) {
    const ScratchFolder scratch;
    Options options = iterations_of("kuhn_poker", 2, scratch / "run");
    options.method = method;
    solve(options);
    EXPECT_THAT(error_of<InputError>([&] { ranks.resume(options.out, up_to(4)); }),
                HasSubstr("`correq resume`"));
    EXPECT_EQ(resume(options.out, up_to(4)).iterations, 4);
  }
}

TEST(Parts, ServeEachRunOfASweep) {
  const ScratchFolder scratch;
  std::ofstream(scratch / "sweep.yaml")
      << "game: " << kSpreadGame
      << "\nmax_iterations: 3\nthreads: 1\nout: runs\nsweep:\n  concept: [efce, nfcce]\n";
  const Config config = load_config(scratch / "sweep.yaml");
  ThreadRanks ranks(2);
  run_sweep(config, {.team = ranks.team()});
  const std::vector<SummaryRow> rows = resume_sweep(config.out, up_to(6), {.team = ranks.team()});
  ASSERT_EQ(rows.size(), 2U);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Options alone = config.runs[i];
    alone.out.clear();
    alone.max_iterations = 6;
    EXPECT_EQ(rows[i].result->digest, solve(alone).digest);
    EXPECT_EQ(saves_in(config.runs[i].out).size(), 2U);
  }
}

}  // namespace
}  // namespace correq
