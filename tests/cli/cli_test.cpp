#include <random>

#include "cli/command.h"
#include "support/metrics.h"

namespace correq {
namespace {

TEST_F(Command, AnswersMistakesWithTheChoices) {
  EXPECT_TRUE(run({"--version"}).out.starts_with("correq "));
  EXPECT_NE(run({"solve", "--help"}).out.find("--checkpoint-every"), std::string::npos);
  EXPECT_NE(run({"games"}).out.find("ranks=3"), std::string::npos);
  const std::vector<std::pair<Words, std::string>> mistakes{
      {{}, "a command is needed"},
      {{"slove"}, "did you mean 'solve'"},
      {{"solve"}, "is required"},
      {{"solve", "signaling", "--tolerence", "1"}, "did you mean '--tolerance'"},
      {{"solve", "signaling", "--threads", "0"}, "threads: expected"},
      {{"solve", "gofspiel"}, "did you mean 'goofspiel'"},
      {{"solve", "missing.efg"}, "missing.efg"},
      {{"solve", "signaling", "--continue"}, "--out"},
      {{"resume", "missing"}, "not a run folder"},
      {{"export", "missing", "--format", "plans"}, "did you mean 'plan'"},
      {{"sample", "missing", "--count", "0"}, "--count: expected"},
      {{"convert", "signaling", "-o", "game.txt"}, ".efg or .mps"}};
  for (const auto& [words, message] : mistakes) {
    const Exit exit = run(words);
    EXPECT_EQ(exit.code, 2) << message;
    EXPECT_TRUE(exit.says(message)) << exit.err;
    EXPECT_EQ(exit.out, "");
  }
}

TEST_F(Command, PrintsTheDocumentedKeys) {
  const nlohmann::json info = run({"info", "kuhn_poker", "--json"}).json();
  for (const char* key :
       {"infosets", "connected_pairs", "sequences", "relevant_pairs", "terminals", "memory_bytes"}) {
    EXPECT_GT(info.at(key), 0);
  }
  EXPECT_TRUE(info.at("scaled_extensions").is_null());
  EXPECT_EQ(info.at("triangle_free"), false);

  scratch_.write("run.yaml", "game: goofspiel(ranks=4)\nmax_iterations: 9\n");
  const Exit exit = run({"solve", "run.yaml", "--max-iterations", "5", "--json"});
  const nlohmann::json result = exit.json();
  EXPECT_EQ(exit.code, 3);
  EXPECT_TRUE(exit.says("violation"));
  EXPECT_EQ(result.at("status"), "iteration_limit");
  EXPECT_EQ(result.at("iterations"), 5);
  EXPECT_TRUE(result.at("objective").is_null() && result.at("bound").is_null());
  for (const char* key :
       {"/violation", "/payoffs/1", "/seconds/compile", "/seconds/solve", "/peak_memory_bytes"}) {
    EXPECT_GT(result.at(nlohmann::json::json_pointer(key)), 0);
  }
  EXPECT_EQ(run({"region", "kuhn_poker", "--json"}).json().at("vertices").size(), 1U);
}

TEST_F(Command, GoesFromAFileToAVerifiedEquilibrium) {
  ASSERT_EQ(run({"convert", "goofspiel(ranks=3)", "-o", "my game.efg"}).code, 0);
  const Exit solved =
      run({"solve", "my game.efg", "--objective", "-1,-1", "--concept", "nfcce", "--out", "run", "--json"});
  ASSERT_EQ(solved.code, 0) << solved.err;
  std::filesystem::remove(scratch_ / "my game.efg");
  rename(scratch_ / "run", scratch_ / "moved");
  for (const char* format : {"plan", "mixture"}) {
    ASSERT_EQ(run({"export", "moved", "--format", format, "-o", "file"}).code, 0);
    const Exit verified = run({"verify", "goofspiel(ranks=3)", "file", "--concept", "nfcce", "--json"});
    EXPECT_EQ(verified.code, 0);
    EXPECT_NEAR(verified.json().at("payoffs").at(0).get<double>(),
                solved.json().at("payoffs").at(0).get<double>(), 1e-9);
    const Exit stricter = run({"verify", "goofspiel(ranks=3)", "file", "--json"});
    EXPECT_EQ(stricter.code, 3);
    EXPECT_TRUE(stricter.json().at("worst_trigger").at("words").is_string());
    EXPECT_EQ(run({"verify", "goofspiel(ranks=3)", "file", "--tolerance", "10"}).code, 0);
  }
  EXPECT_NE(run({"export", "moved", "--format", "mediator"}).out.find("probability"), std::string::npos);
  const Exit drawn = run({"sample", "moved", "--count", "7", "--seed", "3"});
  EXPECT_EQ(drawn.json().at("profiles").size(), 7U);
  EXPECT_NE(run({"sample", "moved", "--count", "7", "--seed", "4"}).out, drawn.out);
  EXPECT_EQ(run({"convert", "signaling", "--objective", "welfare", "-o", "game.mps"}).code, 0);
  EXPECT_TRUE(scratch_.read("game.mps").ends_with("ENDATA\n"));
  EXPECT_NE(run({"solve", "kuhn_poker"}).out.find("jack, check, bet"), std::string::npos);
}

TEST_F(Command, RefusesAVeryDeepGameEverywhere) {
  std::string text = "EFG 2 R \"\" { \"A\" \"B\" }\n";
  for (int move = 0; move < 100'000; ++move) {
    text += "p \"\" " + std::to_string(move % 2 + 1) + " " + std::to_string(move + 1) +
            " \"\" { \"a\" \"b\" } 0\nt \"\" 0\n";
  }
  scratch_.write("deep.efg", text + "t \"\" 0\n");
  scratch_.write("run/resolved-config.yaml", "game: ../deep.efg\n");
  scratch_.write("run/checkpoint", "");
  for (const Words& words : std::vector<Words>{{"info", "deep.efg"},
                                               {"solve", "deep.efg"},
                                               {"region", "deep.efg"},
                                               {"verify", "deep.efg", "file"},
                                               {"convert", "deep.efg", "-o", "a.mps"},
                                               {"resume", "run"},
                                               {"sample", "run"},
                                               {"export", "run", "--format", "plan"}}) {
    const Exit exit = run(words);
    EXPECT_EQ(exit.code, 2);
    EXPECT_TRUE(exit.says("deep.efg") && exit.says("2,000")) << exit.err;
  }
}

TEST_F(Command, SavesOnEachSignalAndAtTheTimeLimit) {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU}) {
    const std::string out = "run" + std::to_string(signal);
    const pid_t child = start(endless_run(out));
    wait_for(out + "/metrics.csv", child);
    kill(child, signal);
    const Exit exit = finish(child);
    EXPECT_EQ(exit.code, 3);
    EXPECT_EQ(exit.json().at("status"), "interrupted");
    EXPECT_TRUE(exists(scratch_ / out / "checkpoint"));
  }
  const Exit timed = run(with(endless_run("timed"), {"--time-limit", "300ms"}));
  EXPECT_EQ(timed.code, 3);
  EXPECT_EQ(timed.json().at("status"), "time_limit");
}

TEST_F(Command, KeepsTheLastCheckpointWhenAWriteFails) {
  scratch_.write("file", "");
  const Exit unwritable = run(endless_run("file/run"));
  EXPECT_EQ(unwritable.code, 1);
  EXPECT_FALSE(unwritable.says("iteration"));

  run(with(endless_run("run"), {"--max-iterations", "2"}));
  const std::string checkpoint = scratch_.read("run/checkpoint");
  const Exit full = finish(start({"resume", "run", "--max-iterations", "4"}, checkpoint.size() / 2));
  EXPECT_EQ(full.code, 1);
  EXPECT_TRUE(full.says("checkpoint") && full.says("cannot write")) << full.err;
  EXPECT_TRUE(scratch_.read("run/checkpoint") == checkpoint);
}

TEST_F(Command, RunsASweepAsParallelJobs) {
  scratch_.write(
      "sweep.yaml",
      "out: out\ngame: signaling\nsweep:\n  concept: [efce, efcce, nfcce]\n  objective: [welfare, none]\n");
  EXPECT_EQ(run({"solve", "sweep.yaml", "--count-runs"}).out, "6\n");
  std::vector<pid_t> jobs;
  for (int job = 1; job <= 6; ++job)
    jobs.push_back(start({"solve", "sweep.yaml", "--continue", "--run", std::to_string(job), "--json"}));
  std::vector<std::string> digests;
  digests.reserve(jobs.size());
  for (const pid_t job : jobs) digests.push_back(finish(job).json().at("digest"));
  std::istringstream summary(scratch_.read("out/summary.csv"));
  std::string line;
  std::getline(summary, line);
  const Exit again = run({"solve", "sweep.yaml", "--continue", "--json"});
  EXPECT_EQ(again.code, 0);
  for (std::size_t row = 0; row < digests.size(); ++row) {
    std::getline(summary, line);
    EXPECT_NE(line.find("," + digests[row] + ",,"), std::string::npos) << line;
    EXPECT_EQ(again.json().at("runs").at(row).at("digest"), digests[row]);
  }
}

TEST_F(Command, SlowDropsTheAverageToFitAndRefusesBelowThat) {
  const Words solve{"solve", "goofspiel(ranks=5)", "--max-iterations", "1", "--threads", "2", "--json"};
  const double peak = run(solve).json().at("peak_memory_bytes");
  const double predicted =
      run({"info", "goofspiel(ranks=5)", "--threads", "2", "--json"}).json().at("memory_bytes");
  EXPECT_NEAR(predicted, peak, 0.25 * peak);
  const auto limited = [&](double share) {
    return run(with(solve, {"--memory-limit", std::to_string(std::llround(share * peak))}));
  };
  const Exit lean = limited(0.9);
  EXPECT_TRUE(lean.says("going on without it")) << lean.err;
  EXPECT_LE(lean.json().at("peak_memory_bytes").get<double>(), 0.9 * peak);
  const Exit refused = limited(0.5);
  EXPECT_EQ(refused.code, 2);
  EXPECT_TRUE(refused.says("but the memory limit is")) << refused.err;
}

TEST_F(Command, SlowPredictsTheMemoryOfLaterRulesAndSaysWhatOneWouldNeed) {
  const Words problem{"battleship(width=3,shots=3)", "--objective", "2,1", "--threads", "2", "--json"};
  const double predicted = run(with({"info"}, problem)).json().at("memory_bytes");
  const double peak = run(with({"solve"}, problem)).json().at("peak_memory_bytes");
  EXPECT_NEAR(peak, predicted, 0.25 * predicted);
  const Exit lean = run(with({"solve", "--memory-limit", "140MiB", "--max-iterations", "70"}, problem));
  EXPECT_TRUE(lean.says("the anchored rule needs about")) << lean.err;
}

TEST_F(Command, SlowSurvivesKillsAtRandomMoments) {
  const Words limits{"--max-iterations", "120", "--checkpoint-every", "5ms", "--continue"};
  const nlohmann::json digest = run(with(endless_run("whole"), limits)).json().at("digest");
  const auto is_saving = [&] { return has_partial("run", "checkpoint"); };
  std::mt19937_64 random(1);
  int kills = 0;
  int kills_in_a_write = 0;
  while (kills < 50 || kills_in_a_write < 10) {
    remove_all(scratch_ / "run");
    Exit exit{-SIGKILL, "", ""};
    for (int attempt = 0; exit.code == -SIGKILL; ++attempt) {
      remove_partials(scratch_ / "run/checkpoint", Partials::kAll);
      const pid_t child =
          start(with(with(endless_run("run"), limits), {"--threads", std::to_string(1 + random() % 3)}));
      // A slow machine might otherwise never get through.
      if (attempt < 20) {
        std::this_thread::sleep_for(std::chrono::microseconds(random() % 100'000));
        if (attempt % 2 == 1) wait_until(is_saving, child);
        kill(child, SIGKILL);
      }
      exit = finish(child);
      kills += exit.code == -SIGKILL ? 1 : 0;
      kills_in_a_write += is_saving() ? 1 : 0;
      ASSERT_FALSE(exit.says("warning")) << exit.err;
    }
    ASSERT_EQ(exit.code, 3) << exit.err;
    ASSERT_EQ(exit.json().at("digest"), digest);
    ASSERT_EQ(timeless_metrics(scratch_ / "run"), timeless_metrics(scratch_ / "whole"));
  }
}

}  // namespace
}  // namespace correq
