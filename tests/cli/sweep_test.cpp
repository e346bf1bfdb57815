#include "base/system/folder_lock.h"
#include "cli/command.h"

namespace correq {
namespace {

class SweepTasks : public Command {
 protected:
  // Each run has the game in a file, and an objective of its own.
  void write_sweep(int runs, const std::string& out = "out") const {
    scratch_.write("chicken.nfg", "NFG 1 R \"\" { \"A\" \"B\" } { 2 2 }\n6 6 7 2 2 7 0 0\n");
    std::string text = "out: " + out + "\ngame: chicken.nfg\nthreads: 1\nsweep:\n  objective:\n";
    for (int run = 1; run <= runs; ++run) text += "    - [1, " + std::to_string(run) + "]\n";
    scratch_.write("sweep.yaml", text);
  }

  static Words task(int number) {
    return {"solve", "sweep.yaml", "--continue", "--json", "--run", std::to_string(number)};
  }

  std::size_t rows_that_are(const std::string& status, const std::string& folder = "out") const {
    return lines_with("," + status + ",", folder + "/summary.csv").size();
  }
};

TEST_F(SweepTasks, VaryAParameterAndKeepTheRecordOfWhatHadConverged) {
  scratch_.write("sweep.yaml",
                 "out: out\ngame: goofspiel\nmethod: regret\nmax_iterations: 5\nsweep:\n  ranks: [1, 3]\n");
  EXPECT_EQ(run({"info", "sweep.yaml", "--json"}).json().at("runs").at(1).at("terminals"), 216);
  EXPECT_TRUE(run({"resume", "sweep.yaml"}).says("not a run folder"));
  const nlohmann::json first = run({"solve", "sweep.yaml", "--json"}).json().at("runs");
  EXPECT_EQ(first.at(1).at("parameters").at("ranks"), "3");
  EXPECT_NE(run({"status", "out"}).out.find("sweep: 1 converged, 1 iteration_limit"), std::string::npos);
  EXPECT_EQ(lines_with("solved_by,peak_memory_bytes,ranks", "out/summary.csv").size(), 1);
  const Words converged = lines_with(",converged,", "out/summary.csv");

  const Exit resumed = run({"resume", "sweep.yaml", "--max-iterations", "none", "--json"});
  EXPECT_EQ(resumed.code, 0) << resumed.err;
  EXPECT_EQ(resumed.json().at("runs").at(0), [&] {
    nlohmann::json same = first.at(0);
    same["options"] = resumed.json().at("runs").at(0).at("options");
    return same;
  }());
  EXPECT_EQ(lines_with(",converged,", "out/summary.csv").front(), converged.at(0));
}

TEST_F(SweepTasks, AllWorkAtOnceWhateverLocksDo) {
  constexpr std::size_t kRuns = 8;
  for (const int error : {-1, 524, ENOLCK, 0}) {
    SCOPED_TRACE(error);
    remove_all(scratch_ / "out");
    write_sweep(kRuns);
    inject({{"FAULT_FLOCK", std::to_string(error)}});
    std::vector<pid_t> tasks(kRuns);
    for (std::size_t i = 0; i < kRuns; ++i) tasks[i] = start(task(static_cast<int>(i) + 1));
    for (const pid_t child : tasks) {
      const Exit exit = finish(child);
      EXPECT_EQ(exit.code, 0) << exit.err;
    }
    EXPECT_EQ(rows_that_are("converged"), kRuns);
    EXPECT_FALSE(has_partial("out"));
  }
}

TEST_F(SweepTasks, MakeAsManyPathCallsInALargeSweepAsInASmallOne) {
  const auto calls = [&](int runs) {
    const std::string out = "out" + std::to_string(runs);
    write_sweep(runs, out);
    inject({{"FAULT_TRACE", scratch_ / "trace"}});
    std::vector<std::size_t> counts;
    for (const Words& words :
         {task(2), task(1), Words{"resume", out, "--run", "3"}, Words{"resume", out + "/0002"}}) {
      remove(scratch_ / "trace");
      EXPECT_EQ(run(words).code, 0);
      // How often a run looks at its memory depends on the clock.
      counts.push_back(lines_with("", "trace").size() - lines_with(" /proc/", "trace").size());
    }
    EXPECT_EQ(rows_that_are("converged", out), 3U);
    EXPECT_EQ(rows_that_are("pending", out), runs - 3U);
    return counts;
  };
  const std::vector<std::size_t> small = calls(10);
  EXPECT_GT(small.back(), 20U);
  EXPECT_EQ(calls(1000), small);
}

TEST_F(SweepTasks, LeaveAFolderThatResumesAloneAfterAMove) {
  write_sweep(3);
  run(task(2));
  remove(scratch_ / "sweep.yaml");
  remove(scratch_ / "chicken.nfg");
  rename(scratch_ / "out", scratch_ / "moved");
  EXPECT_EQ(run({"resume", "moved", "--count-runs"}).out, "3\n");
  EXPECT_TRUE(run({"solve", "signaling", "--out", "moved"}).says("holds a sweep"));
  const Exit exit = run({"resume", "moved", "--json"});
  ASSERT_EQ(exit.code, 0) << exit.err;
  EXPECT_EQ(exit.json().at("runs").at(2).at("options").at("game"), "chicken.nfg");
  EXPECT_NEAR(exit.json().at("runs").at(2).at("objective").get<double>(), 2 + 3 * 7, 1e-6);
  EXPECT_EQ(rows_that_are("converged", "moved"), 3U);

  // A run's folder stands alone too, and the sweep can do without it.
  rename(scratch_ / "moved/0003", scratch_ / "third");
  EXPECT_EQ(run({"resume", "moved"}).code, 0);
  remove_all(scratch_ / "moved");
  EXPECT_EQ(run({"resume", "third"}).code, 0);
}

TEST_F(SweepTasks, ExtendASweepAndMendItsIndex) {
  write_sweep(2);
  run(task(2));
  write_sweep(4);
  run(task(4));
  const std::string summary = scratch_.read("out/summary.csv");
  EXPECT_EQ(rows_that_are("converged"), 2U);
  scratch_.write("out/sweep-index.json", "{\"runs\":[");
  EXPECT_TRUE(run(task(1)).says("sweep-index.json is damaged"));
  remove(scratch_ / "out/sweep-index.json");
  EXPECT_EQ(run(task(1)).code, 0);
  EXPECT_EQ(rows_that_are("converged"), 3U);
  EXPECT_EQ(rows_that_are("pending"), 1U);
}

TEST_F(SweepTasks, KeepTheOtherRowsOfAFolderWithoutAnIndex) {
  for (const Words& words : {Words{"resume", "old", "--run", "1"}, Words{"resume", "old/0001"}}) {
    remove_all(scratch_ / "old");
    copy(CORREQ_SOURCE_DIR "/tests/data/run-v1-sweep", scratch_ / "old",
         std::filesystem::copy_options::recursive);
    Words before = lines_with("efcce", "old/summary.csv");
    ASSERT_EQ(before.size(), 2U);
    EXPECT_EQ(run(words).code, 3);
    // That release had no whole gains, and fewer columns.
    for (const std::string& line : before)
      EXPECT_EQ(lines_with(line + ",,,regret,", "old/summary.csv").size(), 1U);
    EXPECT_EQ(rows_that_are("iteration_limit", "old"), 4U);
    EXPECT_TRUE(exists(scratch_ / "old/sweep-index.json"));
  }
}

TEST_F(SweepTasks, ShowAKilledRunAsUnfinishedAndAStoppedOneAsInterrupted) {
  scratch_.write("sweep.yaml",
                 "out: out\ngame: goofspiel(ranks=4)\ntolerance: 0\nsweep:\n  objective: [[1, 0], [0, 1]]\n");
  for (const auto& [number, signal] : {std::pair{1, SIGKILL}, {2, SIGTERM}}) {
    const pid_t child = start(task(number));
    wait_for("out/000" + std::to_string(number) + "/metrics.csv", child);
    stop(child, signal);
  }
  EXPECT_EQ(rows_that_are("unfinished"), 1U);
  EXPECT_EQ(rows_that_are("interrupted"), 1U);
}

TEST_F(SweepTasks, HeedASignalWhileWaitingForTheLock) {
  write_sweep(2);
  create_directory(scratch_ / "out");
  inject({{"FAULT_TRACE", scratch_ / "trace"}});
  // First to make the index, then to mark the run as begun.
  for (int number = 1; number <= 2; ++number) {
    {
      const FolderLock lock(scratch_ / "out");
      remove(scratch_ / "trace");
      const pid_t child = start(task(number));
      wait_until([&] { return !lines_with("flock", "trace").empty(); }, child);
      EXPECT_EQ(stop(child).code, 3);
    }
    EXPECT_EQ(run(task(number)).code, 0);
  }
}

TEST_F(SweepTasks, SpareAUsersFileThatIsCalledHeartbeat) {
  write_sweep(1);
  scratch_.write("out/heartbeat", "notes");
  EXPECT_TRUE(run(task(1)).says("a sweep would overwrite"));
  EXPECT_TRUE(run({"solve", "signaling", "--out", "out"}).says("a run would overwrite"));
  EXPECT_EQ(scratch_.read("out/heartbeat"), "notes");
}

TEST_F(SweepTasks, KeepTheEndingsOfGameFiles) {
  write_sweep(1);
  for (const auto& [name, stored] :
       {std::pair{"a.gbt", "a.gbt"}, {"b.CSV", "b.CSV"}, {"c.txt", "c.txt.efg"}}) {
    copy(scratch_ / "chicken.nfg", scratch_ / name);
    run({"solve", "sweep.yaml", "--game", name, "--out", std::string("out-") + name});
    EXPECT_TRUE(exists(scratch_ / (std::string("out-") + name) / "0001/game" / stored)) << name;
  }
}

}  // namespace
}  // namespace correq
