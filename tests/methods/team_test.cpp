// A team against the others, by each method and through the exports.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <map>
#include <sstream>

#include "games/catalog/registry.h"
#include "run/queries/explain.h"
#include "run/queries/export_equilibrium.h"
#include "run/queries/find_region.h"
#include "run/queries/game_files.h"
#include "solvers/teams/team_columns.h"
#include "support/errors.h"
#include "support/heard.h"
#include "support/scratch_folder.h"
#include "support/small_games.h"

namespace correq {
namespace {

using testing::HasSubstr;

constexpr const char* kKuhnOfThree = "kuhn_poker(players=3,ranks=4)";

std::string team_export(const Equilibrium& found, ExportFormat format) {
  std::ostringstream out;
  export_equilibrium(out, found, format);
  return out.str();
}

double value_for(const Game& game, const std::vector<int>& team) {
  const Goal goal = goal_of({.team = team}, game.players());
  return team_value_over_profiles(expand_form(game, goal), goal.team);
}

// `check(game, team)` for teams of every size that leave an opponent.
template <class Check>
void for_random_teams(int games, const Check& check) {
  for (const int players : {2, 3, 4, 5}) {
    int turn = 0;
    for_random_games(players, games, [&](const HistoryGame& game, const Goal&, const GameForm&) {
      std::vector<int> team;
      for (int member = 0; member <= turn % std::min(players - 1, 3); ++member)
        team.push_back(1 + (turn + member) % players);
      std::ranges::sort(team);
      ++turn;
      check(game, team);
    });
  }
}

void expect_the_value(const HistoryGame& game, Options options, double accuracy) {
  const double value = value_for(game, options.team);
  options.threads = 1;
  const correq::Run run = start_run({options, std::make_shared<HistoryGame>(game)});
  ASSERT_EQ(run.result.status, Status::kConverged);
  const double guarantee = run.result.objective.value_or(NAN);
  EXPECT_LE(guarantee, value + 1e-9);
  EXPECT_EQ(run.result.bound, run.equilibrium.lottery->teams->bound());
  EXPECT_GE(run.result.bound.value_or(NAN), value - 1e-9);
  EXPECT_NEAR(guarantee, run.result.bound.value_or(NAN), accuracy);
  if (std::ssize(options.team) + 1 < game.players()) return;
  const Verification checked = verify_contents(game, team_export(run.equilibrium, ExportFormat::kMixture),
                                               {.threads = 1, .team = options.team}, {});
  EXPECT_TRUE(checked.passed());
  EXPECT_NEAR(checked.verdict.team.value_or(TeamVerdict{NAN}).guarantee, guarantee, 1e-8);
}

TEST(Teams, AgreeWithAProgramOverJointStrategies) {
  for_random_teams(12, [](const HistoryGame& game, const std::vector<int>& team) {
    expect_the_value(game, {.team = team}, 1e-4);
    expect_the_value(game, {.method = Method::kRegret, .tolerance = 1e-3, .team = team}, 1e-3);
    expect_the_value(game, {.method = Method::kLottery, .tolerance = 1e-7, .team = team}, 1e-7);
  });
}

TEST(Teams, ColumnsAgreeWithItByTheIntegerProgramAlone) {
  for_random_teams(12, [](const HistoryGame& game, const std::vector<int>& team) {
    const Goal goal = goal_of({.team = team}, game.players());
    const TeamGame teams(expand_form(game, goal), goal.team);
    std::array<std::unique_ptr<SideTape>, 2> tapes;
    for (int side = 0; side < 2; ++side) {
      if (teams.sides[side].is_single())
        tapes[side] = std::make_unique<SideTape>(teams.sides[side], BranchingBudget(), never_stop, admit_all);
    }
    TeamColumns columns(teams);
    TeamAnswer answer = first_actions(teams);
    const double value = value_for(game, team);
    while (!columns.has_ended()) {
      const auto better =
          columns.advance({tapes[0].get(), tapes[1].get()}, answer, 1e-8, never_stop, admit_all);
      for (int side = 0; side < 2; ++side) {
        if (const auto& lottery = better[side])
          answer = answer.improved(side, std::make_shared<SideLottery>(*lottery));
      }
      ASSERT_LE(answer.guarantee(), value + 1e-9);
      ASSERT_GE(answer.bound(), value - 1e-9);
    }
    EXPECT_NEAR(answer.guarantee(), answer.bound(), 1e-7);
  });
}

// Random worths leave the relaxation far from whole, so that Cbc has to branch.
TEST(JointReplies, AnIntegerProgramThatIsCutShortStillBoundsThem) {
  const Goal goal = goal_of({.team = {1, 2}}, 3);
  const TeamGame teams(expand_form(*make_builtin_game(kKuhnOfThree), goal), goal.team);
  const SideTape tape(teams.sides[0], {}, never_stop, admit_all);
  JointReplies replies(teams.sides[0].form);
  std::mt19937_64 random(1);
  int cut_short = 0;
  Work work = 0;
  for (int round = 0; round < 6; ++round) {
    const std::vector<double> worths = random_values(teams.leaf_count(), random, -1, 1);
    const double best = replies.prove_by_tape(worths, tape, work).bound;
    const JointReplies::Reply known = replies.climb(worths, {}, 1, round, work).front();
    EXPECT_LE(known.worth, best + 1e-12);
    for (Work allowance = 1e5;; allowance *= 1.5) {
      const JointReplies::Proof proof =
          replies.prove_by_program(worths, known, allowance, never_stop, admit_all, work);
      ASSERT_GE(proof.bound, best - 1e-12);
      cut_short += proof.is_complete ? 0 : 1;
      if (!proof.is_complete) continue;
      EXPECT_NEAR(proof.bound, best, 1e-7);
      EXPECT_NEAR(proof.best.worth, best, 1e-7);
      break;
    }
  }
  EXPECT_GT(cut_short, 20);
}

TEST(Teams, ReachKnownValues) {
  const auto value_of = [](const char* game, std::vector<int> team) {
    const Result result = solve({.game = game, .team = std::move(team)});
    EXPECT_EQ(result.status, Status::kConverged);
    return result.objective.value_or(NAN);
  };
  EXPECT_NEAR(value_of(kKuhnOfThree, {1, 2}), -1.0 / 24, 2e-6);
  EXPECT_NEAR(value_of(kKuhnOfThree, {3}), 1.0 / 24, 2e-6);
  EXPECT_NEAR(value_of("kuhn_poker", {1}), -1.0 / 18, 2e-6);
}

TEST(Teams, SlowReachKnownValuesWithManyCardsAndInDeepGames) {
  const Result cards = solve({.game = "kuhn_poker(players=3,ranks=12)", .tolerance = 1e-6, .team = {1, 2}});
  EXPECT_EQ(cards.status, Status::kConverged);
  EXPECT_NEAR(cards.objective.value_or(NAN), -0.0140130, 1e-6);
  Options deep{.game = "leduc_poker(players=3,bets=1,ranks=4,suits=3,hide_suits=1)",
               .tolerance = 1e-3,
               .threads = 1,
               .team = {1, 2}};
  const Result alone = solve(deep);
  EXPECT_NEAR(alone.objective.value_or(NAN), 0.10728, 1e-3);
  deep.threads = 3;
  EXPECT_EQ(solve(deep).digest, alone.digest);
}

TEST(Teams, ALimitLeavesATrueGuaranteeAndAValidBound) {
  for (const Method method : {Method::kRegret, Method::kLottery}) {
    for (const int iterations : {1, 6}) {
      const Result result =
          solve({.game = kKuhnOfThree, .method = method, .max_iterations = iterations, .team = {1, 2}});
      EXPECT_EQ(result.status, Status::kIterationLimit);
      EXPECT_LT(result.objective.value_or(NAN), -1.0 / 24);
      EXPECT_GT(result.bound.value_or(NAN), -1.0 / 24);
    }
  }
  const Result open =
      solve({.game = kKuhnOfThree, .method = Method::kLottery, .tolerance = 0, .team = {1, 2}});
  EXPECT_EQ(open.status, Status::kUnproven);
  EXPECT_LE(open.objective.value_or(NAN), -1.0 / 24);
  EXPECT_GE(open.bound.value_or(NAN), -1.0 / 24);
}

// Players 1 and 2 win if they agree on a number that player 3 fails to guess. Without correlation they get
// 1/4.
HistoryGame hiding_game(double scale, double shift, double bonus = 0) {
  return table_game(3, 2, [=](const History& moves, int player) {
    const double won = moves[0] == moves[1] && moves[0] != moves[2] ? scale : 0;
    return player == 2 ? bonus * moves[2] - won : won / 2 + shift;
  });
}

TEST(Teams, TheOthersOwnPayoffsAreIgnoredWithANotice) {
  for (const double bonus : {0, 5}) {
    Heard heard;
    EXPECT_NEAR(solve(hiding_game(1, 0, bonus), {.team = {1, 2}}, heard.hooks()).objective.value_or(NAN), 0.5,
                1e-6);
    EXPECT_EQ(heard.notices.find("own payoffs are ignored") != std::string::npos, bonus != 0);
  }
}

TEST(Teams, TheValueMovesWithTheUnits) {
  for (const auto& [scale, shift] :
       {std::pair(1e-9, 0.0), std::pair(1e9, 0.0), std::pair(1.0, 1e6), std::pair(0.0, 3.0)}) {
    const Result result = solve(hiding_game(scale, shift), {.team = {1, 2}});
    EXPECT_EQ(result.status, Status::kConverged);
    EXPECT_NEAR(result.objective.value_or(NAN), scale / 2 + 2 * shift, 1e-6 * scale);
  }
}

TEST(Teams, FarPayoffsDoNotDrownTheRest) {
  // Pennies that are worth 1/5, beside an action of each side that risks a disaster.
  const auto pennies = [](double far) {
    return table_game(2, 3, [=](const History& moves, int player) {
      const std::array<std::array<double, 3>, 3> rows{{{2, -1, far}, {-1, 1, 0}, {-far, 0, 0}}};
      return (player == 0 ? 1 : -1) * rows.at(moves[0]).at(moves[1]);
    });
  };
  // The team cannot help paying one.
  const HistoryGame doomed = table_game(2, 3, [](const History& moves, int player) {
    return (player == 0 ? 1 : -1) * (moves[1] == 2 ? moves[0] - 1e10 : moves[0] + 3.0 * moves[1]);
  });
  // Here they are what the game is about.
  const HistoryGame stakes = table_game(2, 9, [](const History& moves, int player) {
    const double won = moves[0] == moves[1] ? 1e9 * (1 + moves[0] % 2) : moves[0] + 0.1 * moves[1];
    return player == 0 ? won : -won;
  });
  for (const Method method : {Method::kAuto, Method::kRegret, Method::kLottery}) {
    for (const double far : {1e6, 1e9, 1e30}) {
      const Result result = solve(pennies(far), {.method = method, .team = {1}});
      EXPECT_EQ(result.status, Status::kConverged);
      EXPECT_NEAR(result.objective.value_or(NAN), 0.2, 1e-5);
    }
    EXPECT_EQ(solve(doomed, {.method = method, .team = {1}}).status, Status::kConverged);
    const Result result = solve(stakes, {.method = method, .team = {1}});
    EXPECT_EQ(result.status, Status::kConverged);
    EXPECT_NEAR(result.objective.value_or(NAN), 1e9 / 7, 1e4);
  }
}

// The second row, played once in a long while, deters the second column.
TEST(Teams, ALotteryMayAimForAJackpotVeryRarely) {
  for (const double jackpot : {1e9, 1e15, 1e30}) {
    const HistoryGame game = table_game(2, 2, [=](const History& moves, int player) {
      const std::array<std::array<double, 2>, 2> rows{{{8, 3}, {0, jackpot}}};
      return (player == 0 ? 1 : -1) * rows.at(moves[0]).at(moves[1]);
    });
    for (const int member : {1, 2}) {
      const Result result = solve(game, {.method = Method::kLottery, .team = {member}});
      EXPECT_EQ(result.status, Status::kConverged);
      EXPECT_NEAR(result.objective.value_or(NAN), member == 1 ? 8 : -8, 1e-5);
    }
  }
}

// Player 3 wins from -9 to 9, or in one cell of six, wins or loses 1e9.
HistoryGame jackpot_game(std::uint64_t seed) {
  std::mt19937_64 random(seed);
  std::vector<double> won(27);
  for (double& value : won)
    value = random() % 6 == 0 ? (random() % 2 == 0 ? 1e9 : -1e9) : static_cast<double>(random() % 19) - 9;
  return table_game(3, 3, [=](const History& moves, int player) {
    return (player == 2 ? 1 : -0.5) * won[9 * moves[0] + 3 * moves[1] + moves[2]];
  });
}

TEST(Teams, JackpotsWidenTheGapOnlyAsFarAsTheyMoveTheValue) {
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    const Result result = solve(jackpot_game(seed), {.method = Method::kLottery, .threads = 1, .team = {3}});
    const double guarantee = result.objective.value_or(NAN);
    EXPECT_NEAR(result.bound.value_or(NAN), guarantee, 0.2 + 1e-5 * std::abs(guarantee)) << seed;
  }
}

// A poor lottery of the others lets the team win a jackpot, which widens the stake and so the tolerance.
TEST(Teams, TheBoundIsThatOfTheOthersLotteryAmongJackpots) {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    const correq::Run run = start_run({{.max_iterations = 300, .threads = 1, .team = {3}},
                                       std::make_shared<HistoryGame>(jackpot_game(seed))});
    EXPECT_EQ(run.result.bound, run.equilibrium.lottery->teams->bound()) << seed;
    EXPECT_EQ(run.result.objective, run.equilibrium.lottery->teams->guarantee()) << seed;
  }
}

TEST(Teams, SayWhatWouldCloseAGapThatIsLeft) {
  Heard heard;
  const Result result = solve({.game = kKuhnOfThree,
                               .method = Method::kRegret,
                               .tolerance = 1e-12,
                               .precision = Precision::kF32,
                               .team = {1, 2}},
                              heard.hooks());
  EXPECT_EQ(result.status, Status::kUnproven);
  EXPECT_THAT(heard.notices, HasSubstr("solve with precision f64"));
}

TEST(Teams, SamplesAndTheMediatorFollowBothLotteries) {
  for (const Method method : {Method::kRegret, Method::kLottery}) {
    const ScratchFolder scratch;
    solve(hiding_game(1, 0), {.method = method, .out = scratch.path(), .team = {1, 2}});
    const Equilibrium found = load_equilibrium(scratch.path());
    std::ostringstream sample;
    sample_equilibrium(sample, found, 2000, 1);
    std::map<std::array<Index, 3>, double> shares;
    for (const Mixture::Profile& draw : parse_mixture(sample.str(), "sample", 3).profiles)
      shares[{draw.strategies[0][0].action, draw.strategies[1][0].action, draw.strategies[2][0].action}] +=
          draw.probability;
    for (const Index hidden : {1, 2}) {
      for (const Index guess : {1, 2}) EXPECT_NEAR((shares[{hidden, hidden, guess}]), 0.25, 0.04);
    }
    for (const std::vector<MediatorSet>& sets : mediator_of(found).sets)
      EXPECT_NEAR(sets[0].actions[1].overall, 0.5, 1e-5);
    const Verification others =
        verify_contents(hiding_game(1, 0), team_export(found, ExportFormat::kMixture), {.team = {1, 2}}, {});
    EXPECT_NEAR(others.verdict.payoffs[2], -0.5, 1e-5);
    EXPECT_THAT(team_export(found, ExportFormat::kOpponents), HasSubstr(R"([{}, {}, {"1": 2}])"));
    EXPECT_THAT(error_of([&] { team_export(found, ExportFormat::kJoint); }),
                HasSubstr("mixture, opponents and mediator"));
    EXPECT_THAT(error_of([&] { explain(found, 3); }), HasSubstr("a team has none"));
  }
}

TEST(Teams, VerifyRefutesAFalseClaimAndSaysWhatItCannotCheck) {
  const auto claiming = [](double objective, std::vector<int> team) {
    const std::string independent =
        R"([{"probability": 1, "strategies": [{"1": [0.5, 0.5]}, {"1": [0.5, 0.5]}, {}]}])";
    return verify_contents(hiding_game(1, 0),
                           fmt::format(R"({{"objective": {}, "profiles": {}}})", objective, independent),
                           {.team = std::move(team)}, {});
  };
  EXPECT_TRUE(claiming(0.25, {1, 2}).passed());
  EXPECT_FALSE(claiming(0.26, {1, 2}).passed());
  EXPECT_THAT(error_of([&] { claiming(0, {1}); }), HasSubstr("against a single opponent"));
}

TEST(Teams, RefuseWhatMakesNoSense) {
  const auto refusal_of = [](const Overrides& settings) {
    return error_of([&] {
      Options options{.game = kKuhnOfThree, .team = {1, 2}};
      for (const auto& [key, text] : settings) set_option(options, key, text);
      solve(options);
    });
  };
  EXPECT_THAT(refusal_of({{"team", "[]"}}), HasSubstr("at least one player"));
  EXPECT_THAT(refusal_of({{"team", ""}}), HasSubstr("team: expected"));
  EXPECT_THAT(refusal_of({{"team", "1,2,3"}}), HasSubstr("names every player"));
  EXPECT_THAT(refusal_of({{"team", "2,2"}}), HasSubstr("player 2 is named twice"));
  EXPECT_THAT(refusal_of({{"team", "4"}}), HasSubstr("there is no player 4"));
  EXPECT_THAT(error_of([] { solve({.game = kKuhnOfThree, .team = {1, 1}}); }), HasSubstr("named twice"));
  for (const auto& setting : Overrides{{"objective", "welfare"},
                                       {"concept", "nfcce"},
                                       {"require", "u1>=0"},
                                       {"committed", "1"},
                                       {"epsilon", "0.1"},
                                       {"rule", "anchored"},
                                       {"gain_tolerance", "1"}})
    EXPECT_THAT(refusal_of({setting}), HasSubstr("team cannot go with " + setting.first));
  EXPECT_THAT(refusal_of({{"method", "lp"}}), HasSubstr("auto, regret or lottery"));
  EXPECT_THAT(error_of([] { find_region(GameSource(kKuhnOfThree), {.team = {1}}, {}); }),
              HasSubstr("takes no team"));
}

}  // namespace
}  // namespace correq
