#include "cli/command.h"

namespace correq {
namespace {

using namespace std::chrono_literals;

class StatusCommand : public Command {
 protected:
  nlohmann::json status_of(const std::string& folder) const {
    return run({"status", folder, "--json"}).json().at("runs").at(0);
  }

  void backdate(const std::string& file, std::chrono::seconds age) const {
    last_write_time(scratch_ / file, std::filesystem::file_time_type::clock::now() - age);
  }

  void write_remote_run() const {
    scratch_.write("run/resolved-config.yaml", "game: absent.efg\n");
    scratch_.write("run/log.txt", "");
    scratch_.write("run/heartbeat", "0123456789ab-7-7 1 7 node9\n");
  }
};

TEST_F(StatusCommand, FollowsARunWithoutTouchingIt) {
  for (const int lock_error : {-1, 0}) {
    remove_all(scratch_ / "run");
    remove_all(scratch_ / "copy");
    inject({{"FAULT_FLOCK", std::to_string(lock_error)}});
    const pid_t child = start(with(endless_run("run"), {"--checkpoint-every", "1ms"}));
    wait_for("run/checkpoint.previous", child);
    kill(child, SIGSTOP);
    siginfo_t stopped{};
    waitid(P_PID, child, &stopped, WSTOPPED);
    inject({{"FAULT_TRACE", scratch_ / "trace"}});
    const nlohmann::json running = status_of("run");
    EXPECT_EQ(running.at("state"), "running");
    EXPECT_EQ(running.at("process"), child);
    for (const char* key : {"iteration", "violation", "iterations_per_second"}) EXPECT_GT(running.at(key), 0);
    EXPECT_TRUE(running.at("checkpoint_age_seconds").is_number());
    for (const char* call : {"flock", "/lock", "rename ", "unlink ", "mkdir "}) {
      EXPECT_EQ(lines_with(call, "trace"), Words{});
    }
    copy(scratch_ / "run", scratch_ / "copy");
    EXPECT_EQ(status_of("copy").at("state"), "dead");

    stop(child, SIGKILL);
    EXPECT_EQ(status_of("run").at("state"), "dead");
    environment_.clear();
    const nlohmann::json result = run({"resume", "run", "--max-iterations", "9", "--json"}).json();
    const nlohmann::json finished = status_of("run");
    EXPECT_EQ(finished.at("state"), "finished");
    EXPECT_EQ(finished.at("status"), "iteration_limit");
    EXPECT_EQ(finished.at("iteration"), result.at("iterations"));
    EXPECT_EQ(finished.at("violation"), result.at("violation"));
    EXPECT_EQ(finished.at("gap"),
              std::abs(result.at("bound").get<double>() - result.at("objective").get<double>()));
  }
}

TEST_F(StatusCommand, JudgesAnotherMachinesRunByItsHeartbeat) {
  write_remote_run();
  scratch_.write("run/checkpoint", "");
  backdate("run/checkpoint", 3h);
  scratch_.write("run/metrics.csv",
                 "iteration,seconds,violation,objective,bound\n1000,1,1,0,9\n1200,5,0.5,2,2.25\n");
  EXPECT_EQ(run({"status", "run"}).out,
            "folder  state    iteration  violation       gap  it/s  time  checkpoint  note\n"
            "run     running      1,200   5.00e-01  2.50e-01    50    5s      3h ago  process 7 on node9\n");
  backdate("run/heartbeat", 90s);
  EXPECT_EQ(status_of("run").at("state"), "dead");
}

TEST_F(StatusCommand, SaysWhatIsUnmetAndHowLongThatMayTake) {
  write_remote_run();
  scratch_.write("run/metrics.csv", "iteration,seconds,violation,objective,bound\n1200,600,0,2,2.25\n");
  scratch_.write("run/outlook.json",
                 R"({"seconds": 600, "tolerance": 0.015625, "gap_tolerance": 0.015625, "stages": [],
      "unmet": {"name": "gap", "figure": 0.25, "tolerance": 0.015625}, "errors": [[300, 1], [600, 0.25]]})");
  EXPECT_NE(run({"status", "run"}).out.find("gap 2.5e-01 > 0.016, fell 4.0x, about 30m to go"),
            std::string::npos);
  const nlohmann::json status = status_of("run");
  EXPECT_EQ(status.at("seconds"), 600);
  EXPECT_EQ(status.at("unmet").at("name"), "gap");
  EXPECT_EQ(status.at("seconds_left"), 1800);
  scratch_.write("run/outlook.json", "[");
  EXPECT_TRUE(status_of("run").at("unmet").is_null());
}

TEST_F(StatusCommand, KeepsTheStagesOfARunThatIsResumed) {
  run({"solve", "sheriff", "--objective", "welfare", "--method", "regret", "--max-iterations", "9", "--out",
       "run"});
  EXPECT_GT(status_of("run").at("unmet").at("figure"), status_of("run").at("unmet").at("tolerance"));
  run({"resume", "run", "--max-iterations", "none"});
  EXPECT_TRUE(status_of("run").at("unmet").is_null());
  const nlohmann::json stages = nlohmann::json::parse(scratch_.read("run/outlook.json")).at("stages");
  ASSERT_EQ(stages.size(), 2);
  EXPECT_EQ(stages[0].at("iteration"), 1);
  EXPECT_EQ(stages[1].at("name"), "anchored rule, f64");
}

TEST_F(StatusCommand, ReadsOnlyTheEndOfHugeMetrics) {
  write_remote_run();
  // A hole of a terabyte, a spreadsheet's habits, and a row that is still being written.
  const auto metrics =
      scratch_.write("run/metrics.csv", "\xEF\xBB\xBFiteration,seconds,violation,objective,bound\r\n");
  resize_file(metrics, std::uintmax_t{1} << 40U);
  std::ofstream(metrics, std::ios::app) << "\n\"7\",2,0.5,,\r\n9,2.5,0.25,,\r\n10,2.6,0.1,,";
  const nlohmann::json status = status_of("run");
  EXPECT_EQ(status.at("iteration"), 9);
  EXPECT_EQ(status.at("violation"), 0.25);
  EXPECT_EQ(status.at("iterations_per_second"), 4);
  EXPECT_TRUE(status.at("gap").is_null() && status.at("checkpoint_age_seconds").is_null());
}

TEST_F(StatusCommand, ShowsSweepsAndGoesOnPastAStrayFolder) {
  scratch_.write("bad.efg", "not a game");
  scratch_.write("sweep.yaml", "out: out\nsweep:\n  game: [signaling, bad.efg, kuhn_poker]\n");
  for (const char* number : {"1", "2"}) run({"solve", "sweep.yaml", "--run", number});
  const std::string without_index = CORREQ_SOURCE_DIR "/tests/data/run-v1-sweep";
  const Exit exit = run({"status", "absent", "out", without_index, "--json"});
  EXPECT_EQ(exit.code, 2);
  EXPECT_TRUE(exit.says("absent: not a run folder")) << exit.err;
  const nlohmann::json status = exit.json();
  Words states;
  for (const nlohmann::json& row : status.at("runs")) states.push_back(row.at("state"));
  EXPECT_EQ(states, with({"unknown", "finished", "refused", "pending"}, Words(4, "finished")));
  EXPECT_EQ(status.at("sweeps").at(0).at("state"), "pending");
  EXPECT_EQ(status.at("sweeps").at(1).at("counts").at("finished"), 4);
  EXPECT_NE(run({"status", "out"}).out.find("sweep: 1 pending, 1 refused, 1 converged"), std::string::npos);

  run({"resume", "out"});
  EXPECT_EQ(run({"status", "out", "--json"}).json().at("sweeps").at(0).at("state"), "finished");
  inject({{"FAULT_CALL", "open"}, {"FAULT_FILE", "0001/result.json"}});
  const Exit unreadable = run({"status", "out", "--json"});
  EXPECT_EQ(unreadable.code, 1);
  EXPECT_EQ(unreadable.json().at("runs").at(0).at("state"), "unknown");
}

}  // namespace
}  // namespace correq
