// correq-mpi under the real launcher. tests/spread has all that needs no separate processes.
#include "base/system/file_reading.h"
#include "cli/command.h"

namespace correq {
namespace {

class Mpi : public Command {
 protected:
  Mpi() {
    // For Open MPI 4 and 5, which MPICH ignores: as root, on few cores, and without a network.
    environment_ = {{"OMPI_ALLOW_RUN_AS_ROOT", "1"},
                    {"OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"},
                    {"OMPI_MCA_rmaps_base_oversubscribe", "1"},
                    {"PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"},
                    {"OMPI_MCA_oob_tcp_if_include", "lo"},
                    {"OMPI_MCA_pml", "ob1"},
                    {"OMPI_MCA_btl", "self,vader"},
                    {"OMPI_MCA_odls_base_sigkill_timeout", "0"}};
    // Launchers that share a temporary folder can remove it under each other.
    environment_["TMPDIR"] = scratch_.path();
  }

  /// Each rank leaves its process's number in `pid.RANK`, and runs the shell's `prelude` first.
  pid_t launch(int ranks, const Words& words, const std::string& prelude = ":") {
    for (int rank = 0; rank < ranks; ++rank) remove(scratch_ / ("pid." + std::to_string(rank)));
    const std::string script =
        "rank=${OMPI_COMM_WORLD_RANK:-$PMI_RANK}; echo $$ >pid.$rank; " + prelude + "; exec \"$0\" \"$@\"";
    program_ = CORREQ_MPIEXEC;
    const pid_t launcher =
        start(with({"-n", std::to_string(ranks), "sh", "-c", script, CORREQ_MPI_PROGRAM}, words));
    program_ = CORREQ_PROGRAM;
    return launcher;
  }

  /// A launcher does not wait for the ranks that it kills, and one that is inside fsync keeps the folder's
  /// lock until the disk answers.
  Exit finish(pid_t launcher) const {
    Exit exit = Command::finish(launcher);
    for (int rank = 0; exists(scratch_ / ("pid." + std::to_string(rank))); ++rank) {
      while (is_running(rank)) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    return exit;
  }

  /// A zombie has let go of its files once its other threads have ended.
  bool is_running(int rank) const {
    std::string number;
    std::ifstream(scratch_ / ("pid." + std::to_string(rank))) >> number;
    std::string status;
    std::getline(std::ifstream("/proc/" + number + "/status"), status, '\0');
    return !status.empty() && !(status.find("State:\tZ") != std::string::npos &&
                                status.find("Threads:\t1\n") != std::string::npos);
  }

  Exit run_on(int ranks, const Words& words, const std::string& prelude = ":") {
    return finish(launch(ranks, words, prelude));
  }

  pid_t pid_of(int rank) const { return std::stoi(scratch_.read("pid." + std::to_string(rank))); }

  static int messages_in(const Exit& exit) {
    int count = 0;
    for (std::size_t at = 0; (at = exit.err.find("correq: error", at)) != std::string::npos; ++at) ++count;
    return count;
  }

  std::string digest_after(const nlohmann::json& iterations) {
    remove_all(scratch_ / "plain");
    return run(with(endless_run("plain"), {"--max-iterations", iterations.dump()})).json()["digest"];
  }
};

TEST_F(Mpi, GivesTheDigestOfOneProcessOnOneToFourRanks) {
  for (int ranks = 1; ranks <= 4; ++ranks) {
    Words words{"solve", ranks < 3 ? "goofspiel(ranks=4)" : "sheriff(max_bribe=3,rounds=3)", "--json",
                "--tolerance", "1e-2"};
    if (ranks % 2 == 0) words = with(words, {"--objective", "1,0", "--threads", "2"});
    const Exit spread = run_on(ranks, words);
    ASSERT_EQ(spread.code, 0) << spread.err;
    EXPECT_EQ(spread.json()["digest"], run(words).json()["digest"]);
    EXPECT_EQ(spread.json()["ranks"], ranks);
  }
}

TEST_F(Mpi, SavesWhenAnyRankIsSignalled) {
  for (const auto& [rank, signal] : {std::pair(2, SIGTERM), std::pair(0, SIGUSR1)}) {
    const std::string folder = "run" + std::to_string(rank);
    const pid_t launcher = launch(3, endless_run(folder));
    wait_for(folder + "/metrics.csv", launcher);
    kill(pid_of(rank), signal);
    const Exit stopped = finish(launcher);
    ASSERT_EQ(stopped.code, 3) << stopped.err;
    EXPECT_EQ(stopped.json()["status"], "interrupted");
    const nlohmann::json later = stopped.json()["iterations"].get<int>() + 3;
    EXPECT_EQ(run({"resume", folder, "--json", "--max-iterations", later.dump()}).json()["digest"],
              digest_after(later));
  }
}

TEST_F(Mpi, EndsAtItsTimeLimit) {
  const Exit ended = run_on(2, with(endless_run("run"), {"--time-limit", "0.5s"}));
  EXPECT_EQ(ended.code, 3);
  EXPECT_EQ(ended.json()["status"], "time_limit");
}

// It saves after every iteration, so most kills strike a save.
TEST_F(Mpi, LosesNoCheckpointWhenARankIsKilled) {
  Words words = with(endless_run("run"), {"--checkpoint-every", "0.000001s"});
  std::size_t rows = 0;
  for (int round = 0; round < 4; ++round) {
    const pid_t launcher = launch(2 + round % 3, words);
    const std::size_t enough = rows + 3;
    wait_until(
        [&] {
          return exists(scratch_ / "run/metrics.csv") &&
                 (rows = lines_with(",", "run/metrics.csv").size()) >= enough;
        },
        launcher);
    ASSERT_GE(rows, enough) << finish(launcher).err;
    std::this_thread::sleep_for(std::chrono::microseconds(1500 * round));
    kill(pid_of(round % 2), SIGKILL);
    EXPECT_NE(finish(launcher).code, 0);
    words = {"resume", "run", "--json"};
  }
  // Of the rows, one is the header and the last may not have been saved.
  const nlohmann::json saved = run({"resume", "run", "--json", "--max-iterations", "1"}).json()["iterations"];
  EXPECT_GE(saved, rows - 2);
  const nlohmann::json later = saved.get<int>() + 2;
  EXPECT_EQ(run_on(2, with(words, {"--max-iterations", later.dump()})).json()["digest"], digest_after(later));
  EXPECT_FALSE(has_partial("run/checkpoint.parts"));
}

TEST_F(Mpi, ReportsAFullDiskOnOneRankOnceAndKeepsTheCheckpoint) {
  ASSERT_EQ(run_on(3, with(endless_run("run"), {"--max-iterations", "3"})).code, 3);
  const Exit failed =
      run_on(3, {"resume", "run", "--max-iterations", "6"},
             "[ $rank != 2 ] || export LD_PRELOAD='" CORREQ_FAULTS "' FAULT_CALL=write FAULT_FILE=-partial");
  EXPECT_EQ(failed.code, 1);
  EXPECT_EQ(messages_in(failed), 1);
  EXPECT_TRUE(failed.says("rank 2 on ") && failed.says("No space left on device")) << failed.err;
  EXPECT_EQ(names_in(scratch_ / "run/checkpoint.parts").size(), 3U);
  EXPECT_EQ(run({"resume", "run", "--json"}).json()["digest"], digest_after(6));
}

// For the second rank alone, the folder's path leads to another place.
TEST_F(Mpi, SavesNothingInAFolderThatIsNotShared) {
  create_directories(scratch_ / "elsewhere/run");
  const Exit failed = run_on(2, with(endless_run("/proc/self/cwd/run"), {"--max-iterations", "1"}),
                             "[ $rank = 0 ] || cd elsewhere");
  EXPECT_EQ(failed.code, 1);
  EXPECT_TRUE(failed.says("must share the run folder")) << failed.err;
  EXPECT_FALSE(exists(scratch_ / "run/checkpoint"));
}

TEST_F(Mpi, SavesAndRequeuesOnSlurmsWarning) {
  std::ofstream(scratch_ / "scontrol") << "#!/bin/sh\necho \"$@\" >requeued\n";
  permissions(scratch_ / "scontrol", std::filesystem::perms::owner_all);
  environment_.insert({{"SLURM_JOB_ID", "17"},
                       {"PATH", scratch_.path().string() + ":" + std::getenv("PATH")},
                       {"CORREQ_MPI", CORREQ_MPI_PROGRAM},
                       {"CORREQ_LAUNCHER", "env -u SLURM_JOB_ID " CORREQ_MPIEXEC " -n 2"}});
  program_ = CORREQ_SOURCE_DIR "/scripts/slurm/nodes.sh";
  Words words = endless_run("run");
  words.erase(words.begin());
  const pid_t job = start(words);
  wait_for("run/metrics.csv", job);
  const Exit warned = stop(job, SIGUSR1);
  ASSERT_EQ(warned.code, 3) << warned.err;
  EXPECT_EQ(scratch_.read("requeued"), "requeue 17\n");
  const nlohmann::json later = warned.json()["iterations"].get<int>() + 3;
  const nlohmann::json digest = run(with(words, {"--max-iterations", later.dump()})).json()["digest"];
  program_ = CORREQ_PROGRAM;
  EXPECT_EQ(digest, digest_after(later));
}

TEST_F(Mpi, RefusesOnceWithOneExitCode) {
  const std::vector<std::pair<Words, std::string>> cases{
      {{"solve", "leduc_poker"}, "`correq solve`"},
      {{"info", "sheriff"}, "`correq info`"},
      {{"solve", "goofspiel(ranks=5)", "--memory-limit", "50MB"}, "the memory limit is"}};
  for (const auto& [words, message] : cases) {
    const Exit refused = run_on(2, words);
    EXPECT_EQ(refused.code, 2);
    EXPECT_EQ(messages_in(refused), 1);
    EXPECT_TRUE(refused.says(message)) << refused.err;
  }
}

}  // namespace
}  // namespace correq
