#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "cli/command.h"

namespace correq {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Not;
using testing::Pointwise;

constexpr const char* kThreeAtKuhn = "kuhn_poker(players=3)";

std::vector<double> numbers(const nlohmann::json& list) { return list.get<std::vector<double>>(); }

class Players : public Command {
 protected:
  Players() {
    // Each firm prices high or low. It pays to undercut, unless another does so too.
    scratch_.write("firms.nfg", R"(NFG 1 R "" { "A" "B" "C" } { 2 2 2 }
                                   6 6 6  7 2 2  2 7 2  0 0 1  2 2 7  0 1 0  1 0 0  0 0 0)");
  }

  // Returns the mixture.
  std::string expect_verified(const Exit& solved, const std::string& game, const Words& flags = {}) const {
    EXPECT_EQ(run({"export", "run", "--format", "mixture", "-o", "mixture.json"}).code, 0);
    const Exit verified = run(with({"verify", game, "mixture.json", "--json"}, flags));
    EXPECT_EQ(verified.code, 0) << verified.out << verified.err;
    for (const char* key : {"payoffs", "gains"}) {
      EXPECT_THAT(numbers(verified.json().at(key)),
                  Pointwise(DoubleNear(1e-9), numbers(solved.json().at(key))));
    }
    return scratch_.read("mixture.json");
  }
};

TEST_F(Players, GoFromAnInterruptedSolveToAVerifiedLottery) {
  const Words solve{"solve", kThreeAtKuhn, "--method", "lottery", "--json"};
  EXPECT_EQ(run(with(solve, {"--max-iterations", "5", "--out", "run"})).code, 3);
  const Exit resumed = run({"resume", "run", "--max-iterations", "none", "--json"});
  ASSERT_EQ(resumed.code, 0) << resumed.err;
  EXPECT_EQ(resumed.json().at("digest"), run(solve).json().at("digest"));
  EXPECT_EQ(resumed.json().at("payoffs").size(), 3U);
  EXPECT_EQ(nlohmann::json::parse(scratch_.read("run/result.json")).at("payoffs"),
            resumed.json().at("payoffs"));
  EXPECT_EQ(run({"status", "run", "--json"}).json().at("runs").at(0).at("status"), "converged");
  EXPECT_THAT(expect_verified(resumed, kThreeAtKuhn), HasSubstr(": [0."));

  EXPECT_THAT(run({"export", "run", "--format", "mediator"}).out, HasSubstr("\n3,\"Player 3\",1,"));
  const Exit drawn = run({"sample", "run", "--count", "7", "--seed", "3"});
  EXPECT_EQ(drawn.json().at("profiles").at(6).at("strategies").size(), 3U);
  EXPECT_THAT(drawn.out, Not(HasSubstr(": [0")));
  EXPECT_NE(run({"sample", "run", "--count", "7", "--seed", "4"}).out, drawn.out);
  scratch_.write("sample.json", drawn.out);
  EXPECT_EQ(run({"verify", kThreeAtKuhn, "sample.json", "--tolerance", "10"}).code, 0);
}

TEST_F(Players, GetTheBestEquilibriumOfATableAndItsMediator) {
  const Exit shown = run({"solve", "firms.nfg", "--objective", "welfare"});
  EXPECT_THAT(shown.out, HasSubstr("payoffs      5, 5, 5\n"));
  EXPECT_THAT(shown.out, HasSubstr("Player 3 (C)\n"));
  const Exit solved = run({"solve", "firms.nfg", "--objective", "0,0,1", "--out", "run", "--json"});
  EXPECT_THAT(numbers(solved.json().at("payoffs")), testing::ElementsAre(2, 2, 7));
  expect_verified(solved, "firms.nfg");
  const nlohmann::json info = run({"info", "firms.nfg", "--json"}).json();
  EXPECT_EQ(info.at("players"), 3);
  EXPECT_TRUE(info.at("triangle_free").is_null());
}

TEST_F(Players, AreToldWhatNeedsTwo) {
  ASSERT_EQ(run({"solve", "firms.nfg", "--out", "run"}).code, 0);
  scratch_.write("alone.nfg", R"(NFG 1 R "" { "A" } { 2 } 1 2)");
  const std::vector<std::pair<Words, std::string>> mistakes{
      {{"export", "run", "--format", "plan"}, "export the mixture instead"},
      {{"solve", "firms.nfg", "--objective", "1,0"}, "one weight for each player"},
      {{"region", "alone.nfg"}, "a region needs two players"},
      {{"region", "firms.nfg", "--players", "1,4"}, "no player 4: the game has 3"},
      {{"region", "firms.nfg", "--players", "2,2"}, "two different players"},
      {{"region", "firms.nfg", "--players", "2"}, "--players: expected two numbers"},
      {{"region", "firms.nfg", "--players", "1,2,3"}, "--players: expected two numbers"}};
  for (const auto& [words, message] : mistakes) {
    const Exit exit = run(words);
    EXPECT_EQ(exit.code, 2) << message;
    EXPECT_TRUE(exit.says(message)) << exit.err;
    EXPECT_EQ(exit.out, "");
  }
}

TEST_F(Players, ShareASweepWithGamesOfOtherSizes) {
  scratch_.write("sweep.yaml", "out: out\nobjective: welfare\nsweep:\n  game: [signaling, firms.nfg]\n");
  const Exit exit = run({"solve", "sweep.yaml"});
  EXPECT_EQ(exit.code, 0) << exit.err;
  EXPECT_THAT(exit.out, HasSubstr("payoff3"));
  const std::string summary = scratch_.read("out/summary.csv");
  EXPECT_THAT(summary, HasSubstr("payoff1,payoff2,payoff3,objective_value"));
  EXPECT_THAT(summary, HasSubstr("gain1,gain2,gain3,solved_by"));
  EXPECT_THAT(summary, HasSubstr(",5,5,5,15,"));
  EXPECT_EQ(run({"resume", "out", "--json"}).json().at("runs").at(1).at("payoffs").size(), 3U);
}

TEST_F(Players, HaveTheirRegionProjectedOnAnyPair) {
  // The third player only watches a game of chicken, and gets twice what the first does.
  scratch_.write("watched.nfg", R"(NFG 1 R "" { "A" "B" "C" } { 2 2 1 } 6 6 12  7 2 14  2 7 4  0 0 0)");
  const Exit exit = run({"region", "watched.nfg", "--players", "3,2", "--json"});
  ASSERT_EQ(exit.code, 0) << exit.err;
  const nlohmann::json region = exit.json();
  EXPECT_EQ(region.at("players"), nlohmann::json({3, 2}));
  std::vector<double> corners;
  for (const nlohmann::json& vertex : region.at("vertices"))
    corners.insert(corners.end(), {vertex[0], vertex[1]});
  EXPECT_THAT(corners, Pointwise(DoubleNear(1e-4), std::vector<double>{4, 7, 7.2, 3.6, 14, 2, 10.5, 5.25}));
  EXPECT_THAT(run({"region", "watched.nfg", "--players", "3,1"}).out, testing::ContainsRegex("u3 +u1"));
}

TEST_F(Players, TwoGetPositionsAloneFromALottery) {
  for (const char* notion : {"efce", "nfcce"}) {
    remove_all(scratch_ / "run");
    const Exit solved =
        run({"solve", "kuhn_poker", "--method", "lottery", "--concept", notion, "--out", "run", "--json"});
    EXPECT_THAT(expect_verified(solved, "kuhn_poker", {"--concept", notion}), Not(HasSubstr(": [0")));
  }
  EXPECT_THAT(run({"export", "run", "--format", "plan"}).out, testing::StartsWith("infoset1,"));
}

TEST_F(Players, AreToldWhenTheBestIsNotProved) {
  const std::string game = CORREQ_SOURCE_DIR "/tests/data/private_types.efg";
  const double best =
      run({"solve", game, "--objective", "welfare", "--method", "lp", "--json"}).json().at("objective");
  const Exit shown = run({"solve", game, "--objective", "welfare", "--method", "lottery", "--out", "run"});
  EXPECT_EQ(shown.code, 3);
  EXPECT_THAT(shown.out, HasSubstr("not proved to be the best"));
  const Exit stored{0, scratch_.read("run/result.json"), ""};
  EXPECT_EQ(stored.json().at("status"), "unproven");
  EXPECT_LE(stored.json().at("objective"), best + 1e-4);
  EXPECT_GT(stored.json().at("bound"), best + 1e-2);
  expect_verified(stored, game);
}

TEST_F(Players, SlowGetARegionBetweenTwoPolygonsWhenItIsNotProved) {
  const std::string game = CORREQ_SOURCE_DIR "/tests/data/private_types.efg";
  const nlohmann::json exact = run({"region", game, "--method", "lp", "--json"}).json();
  const Exit exit = run({"region", game, "--method", "lottery", "--tolerance", "0.02", "--json"});
  const nlohmann::json open = exit.json();
  EXPECT_EQ(exit.code, 3);
  EXPECT_EQ(open.at("status"), "unproven");
  EXPECT_GE(open.at("vertices").size(), 3U);
  for (int degrees = 0; degrees < 360; degrees += 15) {
    const auto reach = [angle = degrees * std::numbers::pi / 180](const nlohmann::json& polygon) {
      double most = -HUGE_VAL;
      for (const nlohmann::json& vertex : polygon)
        most = std::max(
            most, std::cos(angle) * vertex[0].get<double>() + std::sin(angle) * vertex[1].get<double>());
      return most;
    };
    EXPECT_LE(reach(open.at("vertices")), reach(exact.at("vertices")) + 0.1);
    EXPECT_GE(reach(open.at("outer_vertices")), reach(exact.at("vertices")) - 1e-3);
  }
}

TEST_F(Players, MayRememberInEveryCommand) {
  const std::string game = CORREQ_SOURCE_DIR "/tests/data/cases/forgets_own_move.efg";
  const Exit solved = run({"solve", "--remember", game, "--out", "run", "--json"});
  ASSERT_EQ(solved.code, 0) << solved.err;
  expect_verified(solved, game, {"--remember"});
  for (const Words& words :
       std::vector<Words>{{"info", game}, {"region", game}, {"convert", game, "-o", "a.efg"}}) {
    EXPECT_TRUE(run(words).says("--remember"));
    EXPECT_EQ(run(with(words, {"--remember"})).code, 0);
  }
}

}  // namespace
}  // namespace correq
