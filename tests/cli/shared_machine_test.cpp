#include <set>

#include "cli/command.h"

namespace correq {
namespace {

class SharedMachine : public Command {
 protected:
  static Words short_run(int threads) {
    return {"solve",  "goofspiel(ranks=4)", "--max-iterations",     "5",
            "--json", "--threads",          std::to_string(threads)};
  }
};

// Slow only in that the sanitizers cannot load oneTBB's NUMA library.
TEST_F(SharedMachine, SlowPinsOnlyARunThatFillsItsCores) {
  const nlohmann::json digest = run(short_run(1)).json().at("digest");
  const auto pins = [&](int nodes, int cores, int threads) {
    remove(scratch_ / "trace");
    inject({{"HWLOC_SYNTHETIC", "numa:" + std::to_string(nodes) + " core:2 pu:1"},
            {"HWLOC_THISSYSTEM", "1"},
            {"FAULT_CORES", std::to_string(cores)},
            {"FAULT_TRACE", scratch_ / "trace"}});
    EXPECT_EQ(run(short_run(threads)).json().at("digest"), digest);
    const Words lines = lines_with("pin ", "trace");
    return std::set(lines.begin(), lines.end());
  };
  for (const int nodes : {2, 3, 8}) {
    SCOPED_TRACE(nodes);
    std::set<std::string> every_node;
    for (int node = 0; node < nodes; ++node) every_node.insert("pin " + std::to_string(2 * node) + "+2");
    EXPECT_EQ(pins(nodes, 2 * nodes, 2 * nodes), every_node);
    EXPECT_TRUE(pins(nodes, 2 * nodes, 2).empty());
    EXPECT_TRUE(pins(nodes, 2 * nodes, 2 * nodes - 1).empty());
  }
  // As when a scheduler gives the job three cores of sixteen.
  EXPECT_EQ(pins(8, 3, 3), (std::set<std::string>{"pin 0+2", "pin 2+1"}));
}

TEST_F(SharedMachine, GoesOnWithFewerThreads) {
  const nlohmann::json digest = run(short_run(1)).json().at("digest");
  for (const int allowed : {0, 1, 7}) {
    inject({{"FAULT_THREADS_AT_ONCE", std::to_string(allowed)}});
    const Exit exit = run(with(short_run(16), {"--out", "run" + std::to_string(allowed)}));
    ASSERT_EQ(exit.code, 3) << exit.err;
    EXPECT_EQ(exit.json().at("threads"), allowed == 7 ? 4 : 1);
    EXPECT_EQ(exit.json().at("digest"), digest);
  }
}

TEST_F(SharedMachine, SaysSoIfThreadsRunOutLater) {
  // The trial takes 17. Then oneTBB fails on the calling thread, or on one of its own.
  for (const char* allowed : {"17", "19"}) {
    inject({{"FAULT_THREADS_IN_ALL", allowed}});
    // A short run might end before oneTBB wants its threads.
    const Exit exit =
        run({"solve", "goofspiel(ranks=5)", "--threads", "16", "--tolerance", "0", "--time-limit", "60"});
    EXPECT_EQ(exit.code, 1);
    EXPECT_TRUE(exit.says("cannot start a thread") && exit.says("temporarily unavailable")) << exit.err;
  }
}

TEST_F(SharedMachine, RefusesWhatSlurmHasNoRoomFor) {
  environment_ = {{"SLURM_MEM_PER_NODE", "20"}};
  const Exit exit = run({"solve", "goofspiel(ranks=5)"});
  EXPECT_EQ(exit.code, 2);
  EXPECT_TRUE(exit.says("Slurm gave the job only")) << exit.err;
}

TEST_F(SharedMachine, TheJobScriptSweepsThreadsAndDefaultsToTheTasksCpus) {
  program_ = CORREQ_SOURCE_DIR "/scripts/slurm/sweep.sh";
  scratch_.write("sweep.yaml", "out: out\ngame: signaling\nsweep:\n  threads: [3, auto]\n");
  for (const auto& [task, threads] : {std::pair{"1", 3}, {"2", 1}}) {
    environment_ = {{"CORREQ", CORREQ_PROGRAM},
                    {"SLURM_JOB_ID", "8"},
                    {"SLURM_ARRAY_JOB_ID", "7"},
                    {"SLURM_CPUS_ON_NODE", "1"},
                    {"SLURM_ARRAY_TASK_ID", task}};
    EXPECT_EQ(run({"sweep.yaml", "--json"}).json().at("threads"), threads);
  }
}

TEST_F(SharedMachine, TheJobScriptsDropWhatTheSubmittingJobLeft) {
  const auto executable = [&](const std::string& name, const std::string& line) {
    permissions(scratch_.write("bin/" + name, "#!/bin/sh\n" + line + "\n"),
                std::filesystem::perms::owner_all);
  };
  executable("show", "echo \"${SLURM_MEM_PER_NODE-}/${SLURM_MEM_PER_CPU-}/${SLURM_CPUS_PER_TASK-}\" >seen");
  environment_ = {{"CORREQ", "show"},          {"CORREQ_LAUNCHER", "show"},  {"PATH", "bin:/usr/bin:/bin"},
                  {"SLURM_JOB_ID", "8"},       {"SLURM_MEM_PER_NODE", "50"}, {"SLURM_MEM_PER_CPU", "20"},
                  {"SLURM_CPUS_PER_TASK", "1"}};
  for (const auto& [own, seen] :
       {std::pair{"MinMemoryCPU=20M", "/20/"}, {"MinMemoryNode=50M", "50//"}, {"MinMemoryNode=0", "//"}}) {
    executable("scontrol", std::string("echo MinCPUsNode=1 ") + own + " MinTmpDiskNode=0");
    for (const std::string script : {"sweep.sh", "nodes.sh"}) {
      program_ = CORREQ_SOURCE_DIR "/scripts/slurm/" + script;
      EXPECT_EQ(run({"any.yaml"}).code, 0);
      EXPECT_EQ(scratch_.read("seen"), seen + std::string(script == "sweep.sh" ? "1\n" : "\n")) << script;
    }
  }
}

TEST_F(SharedMachine, TheJobScriptPassesSignalsOnAndRequeuesAfterAWarning) {
  program_ = CORREQ_SOURCE_DIR "/scripts/slurm/sweep.sh";
  permissions(scratch_.write("bin/scontrol", "#!/bin/sh\necho \"$@\" >requeued\n"),
              std::filesystem::perms::owner_all);
  environment_ = {{"CORREQ", CORREQ_PROGRAM}, {"SLURM_JOB_ID", "8"}, {"PATH", "bin:/usr/bin:/bin"}};
  for (const int signal : {SIGUSR1, SIGUSR2, SIGTERM, SIGHUP}) {
    const std::string out = "run" + std::to_string(signal);
    const Words solve = endless_run(out);
    const pid_t job = start({solve.begin() + 1, solve.end()});
    wait_for(out + "/metrics.csv", job);
    EXPECT_EQ(stop(job, signal).code, 3);
    EXPECT_TRUE(exists(scratch_ / out / "checkpoint"));
    EXPECT_EQ(scratch_.read("requeued"), signal == SIGUSR1 || signal == SIGUSR2 ? "requeue 8\n" : "");
    remove(scratch_ / "requeued");
  }
}

TEST_F(SharedMachine, OutlivesAHangupUnderNohup) {
  ignored_ = SIGHUP;
  const pid_t child = start(with(endless_run("run"), {"--max-iterations", "100"}));
  wait_for("run/lock", child);
  EXPECT_EQ(stop(child, SIGHUP).json().at("status"), "iteration_limit");
}

}  // namespace
}  // namespace correq
