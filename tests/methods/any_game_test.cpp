// Whole solves of games that have no tape of two players.
#include <gtest/gtest.h>

#include "run/solve/run.h"
#include "support/brute_force.h"
#include "support/corpus.h"
#include "support/example_games.h"
#include "support/profile_program.h"
#include "support/random_game.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

Options for_player1(int players, Concept notion, Method method = Method::kAuto) {
  Options options{.solution_concept = notion, .method = method, .threads = 1};
  options.weights.resize(players);
  options.weights[0] = 1;
  return options;
}

// A search may leave the optimum unproven, but then it must come close, and its bound must hold.
void expect_optimum(const Result& result, double optimum, double accuracy, double open_share = 1e-3) {
  const double objective = result.objective.value_or(NAN);
  EXPECT_GE(result.bound.value_or(NAN), optimum - 1e-7);
  EXPECT_LE(result.violation, result.tolerance);
  if (result.status == Status::kUnproven) {
    EXPECT_NEAR(objective, optimum, open_share * std::abs(optimum) + accuracy);
    EXPECT_GT(result.bound.value_or(NAN) - objective, result.gap_tolerance.value_or(NAN));
  } else {
    EXPECT_EQ(result.status, Status::kConverged);
    EXPECT_NEAR(objective, optimum, accuracy);
  }
}

void expect_optima(const CorpusEntry& entry) {
  SCOPED_TRACE(entry.name);
  for (const Concept notion : kAllConcepts) {
    SCOPED_TRACE(static_cast<int>(notion));
    Options options = for_player1(entry.players, notion);
    options.game = entry.path;
    const double accuracy = 3 * entry.accuracy[static_cast<int>(notion)];
    if (const auto optimum = entry.max_player1.of(notion)) expect_optimum(solve(options), *optimum, accuracy);
    options.welfare = true;
    if (const auto optimum = entry.max_welfare.of(notion)) expect_optimum(solve(options), *optimum, accuracy);
  }
}

TEST(AnyGame, SlowEachMethodAgreesWithTheProgramOverAllProfiles) {
  int tried = 0;
  for (int seed = 0; tried < 16; ++seed) {
    const int players = 1 + tried % 4;
    const HistoryGame game =
        random_game(seed, {.chance = ChanceMoves::kPrivate, .depth = 5, .players = players});
    const GameForm form = expand_form(game, {PlayerValues::filled(players, 1)});
    if (count_profiles(form) > 1000 || count_profiles(form) < 20) continue;
    ++tried;
    for (const Concept notion : kAllConcepts) {
      const double optimum = optimum_over_profiles(form, notion);
      for (const Method method : {Method::kAuto, Method::kLp, Method::kRegret, Method::kLottery}) {
        SCOPED_TRACE(testing::Message()
                     << seed << " " << static_cast<int>(notion) << " " << static_cast<int>(method));
        Options options{.solution_concept = notion, .method = method, .threads = 1};
        EXPECT_EQ(solve(game, options).status, Status::kConverged);
        options.welfare = true;
        const Result best = solve(game, options);
        expect_optimum(best, optimum, 2e-4);
        EXPECT_TRUE(best.exact || method == Method::kLottery || method == Method::kRegret);
      }
    }
  }
}

TEST(AnyGame, SlowFindsTheOptimaOfTheHardFiles) {
  int tried = 0;
  for (const CorpusEntry& entry : hard_corpus()) {
    const auto is_named = [&](const char* start) { return entry.name.starts_with(start); };
    if (entry.players == 2 &&
        std::ranges::none_of(std::array{"auction", "bluff", "poker", "signalling"}, is_named))
      continue;
    expect_optima(entry);
    ++tried;
  }
  EXPECT_GE(tried, 9);
}

TEST(AnyGame, SlowFindsTheOptimaOfPublicFiles) {
  const std::vector<CorpusEntry> entries = public_players_corpus();
  if (entries.empty()) GTEST_SKIP() << "CORREQ_PUBLIC_GAMES is not set";
  for (const CorpusEntry& entry : entries) {
    if (entry.refused) {
      EXPECT_THROW(solve({.game = entry.path}), InputError) << entry.name;
    } else {
      expect_optima(entry);
    }
  }
}

TEST(AnyGame, SlowProvesTheOptimaOfBuiltInGamesOfThree) {
  const std::vector<std::pair<std::string, std::array<double, 3>>> optima{
      {"kuhn_poker(players=3)", {-0.020833333, -0.019903706, -0.018240343}},
      {"goofspiel(ranks=3,players=3)", {3.735046738, 3.841750842, 3.865800866}}};
  for (const auto& [game, values] : optima) {
    for (const Concept notion : kAllConcepts) {
      Options options = for_player1(3, notion);
      options.game = game;
      const Result result = solve(options);
      EXPECT_EQ(result.status, Status::kConverged) << game;
      expect_optimum(result, values[static_cast<int>(notion)], 1e-6);
    }
  }
}

TEST(AnyGame, SlowFindsTheValuesOfZeroSumGames) {
  const std::vector<std::pair<std::string, double>> values{{"leduc_poker", -0.085606424078},
                                                           {"liars_dice(sides=3)", 1.0 / 9},
                                                           {"liars_dice(sides=4)", 1.0 / 16},
                                                           {"liars_dice(sides=5)", 1.0 / 125}};
  for (const auto& [game, value] : values) {
    SCOPED_TRACE(game);
    for (const double weight : {1.0, -1.0}) {
      const Result result = solve({.game = game, .objective = {{weight, 0}}, .tolerance = 2e-5});
      EXPECT_EQ(result.method, Method::kLottery);
      expect_optimum(result, weight * value, 2e-5, 0);
    }
  }
}

TEST(AnyGame, NeedsNoSearchForAnObjectiveThatIsConstant) {
  const Result result = solve({.game = "kuhn_poker(players=4)", .tolerance = 1e-3, .welfare = true});
  EXPECT_EQ(result.status, Status::kConverged);
  EXPECT_EQ(result.bound, 0);
  const Result any = solve({.game = "kuhn_poker(players=4)", .tolerance = 1e-3});
  EXPECT_EQ(result.iterations, any.iterations);
  EXPECT_EQ(result.all_payoffs, any.all_payoffs);
}

TEST(AnyGame, TakesAnObjectiveByLeaf) {
  const HistoryGame chicken = matrix_game({{{6, 6}, {2, 7}}, {{7, 2}, {0, 0}}});
  expect_optimum(solve(chicken, {.method = Method::kLottery}, {}, std::array{1.0, 0.0, 0.0, 0.0}), 0.5, 1e-5,
                 0);
}

TEST(AnyGame, IsNotSwampedByForbiddenPayoffs) {
  for (const auto& [name, welfare] :
       {std::pair("prices30.nfg", 4.0), {"pool13.nfg", 6.3974}, {"dilemma_forbidden.nfg", 2.0}}) {
    const Result result = solve(
        {.game = CORREQ_SOURCE_DIR "/tests/data/hard/" + std::string(name), .method = Method::kLottery});
    EXPECT_EQ(result.status, Status::kConverged) << name;
    EXPECT_LT(result.violation, 2e-5) << name;
    EXPECT_LT(result.payoffs[0] + result.payoffs[1], welfare + 1e-4) << name;
  }
  // Here they are in play.
  const Result fortune = solve(matrix_game({{{0, 0}, {-1e9, 2}}, {{-3e9, 1}, {1, 0}}}),
                               {.method = Method::kLottery, .max_iterations = 100000});
  EXPECT_EQ(fortune.status, Status::kConverged);
  EXPECT_NEAR(fortune.payoffs[0], -7.5e8, 1e5);
}

TEST(AnyGame, ALimitLeavesAValidBoundAndNeverReadsAsConvergence) {
  for (const std::int64_t limit : {1, 5, 50}) {
    Options options = for_player1(3, Concept::kEfce, Method::kLottery);
    options.game = "kuhn_poker(players=3)";
    options.max_iterations = limit;
    const Result result = solve(options);
    EXPECT_EQ(result.status, Status::kIterationLimit);
    EXPECT_EQ(result.iterations, limit);
    EXPECT_GE(result.bound, -0.020833334);
  }
}

TEST(AnyGame, ResumesAsIfUnbroken) {
  for (const auto& [game, objective] :
       {std::pair("goofspiel(ranks=3)", std::optional<std::array<double, 2>>()),
        {"kuhn_poker(ranks=5)", {{1, 0}}}}) {
    const ScratchFolder scratch;
    Options options{.game = game,
                    .objective = objective,
                    .method = Method::kLottery,
                    .tolerance = 0,
                    .max_iterations = 400};
    const Result unbroken = solve(options);
    options.max_iterations = 300;
    options.out = scratch.path();
    const Result first = solve(options);
    EXPECT_EQ(resume(options.out).digest, first.digest);
    const Result resumed = resume(options.out, {{"max_iterations", "400"}, {"threads", "3"}});
    EXPECT_EQ(resumed.iterations, 400);
    EXPECT_EQ(resumed.digest, unbroken.digest);
    EXPECT_EQ(resumed.bound, unbroken.bound);
  }
}

TEST(AnyGame, StoresTheLotteryThatItReports) {
  for (const Method method : {Method::kLp, Method::kLottery}) {
    const ScratchFolder scratch;
    const correq::Run run = start_run({{.game = CORREQ_SOURCE_DIR "/tests/data/hard/volunteers.nfg",
                                        .method = method,
                                        .out = scratch.path(),
                                        .welfare = true}});
    EXPECT_EQ(run.result.status, Status::kConverged);
    EXPECT_TRUE(*load_equilibrium(scratch.path()).lottery == *run.equilibrium.lottery);
    const Result again = resume(scratch.path());
    EXPECT_EQ(again.digest, run.result.digest);
    EXPECT_EQ(again.iterations, run.result.iterations);
    EXPECT_EQ(again.exact.has_value(), method == Method::kLp);
  }
}

TEST(AnyGame, UsesThePreviousCheckpointIfALotteryIsDamaged) {
  const ScratchFolder scratch;
  const Options options{.game = "kuhn_poker(players=3)",
                        .method = Method::kLottery,
                        .tolerance = 0,
                        .max_iterations = 10,
                        .out = scratch.path()};
  solve(options);
  const Result whole = resume(options.out, {{"max_iterations", "20"}});
  std::string bytes = scratch.read("checkpoint");
  bytes[bytes.size() - 100] ^= 1;
  scratch.write("checkpoint", bytes);
  std::string notices;
  EXPECT_EQ(
      resume(options.out, {}, {.notice = [&](const std::string& message) { notices += message; }}).digest,
      whole.digest);
  EXPECT_NE(notices.find("using the previous checkpoint"), std::string::npos);
}

TEST(AnyGame, RefusesTooManyPlayersAndWrongWeights) {
  const HistoryGame still([](const History&) { return Node::end(); });
  const auto nothing = [](const History&, int player) { return static_cast<double>(player); };
  EXPECT_EQ(solve(still.with_players(kMaxPlayers, nothing), {.method = Method::kLottery}).all_payoffs.back(),
            kMaxPlayers - 1);
  EXPECT_THROW(solve(still.with_players(kMaxPlayers + 1, nothing)), LimitError);
  EXPECT_THROW(solve(still.with_players(0, nothing)), InputError);
  EXPECT_THROW(solve(still.with_players(3, nothing), {.objective = {{1, 1}}}), InputError);
  const HistoryGame stranger(
      [](const History& history) { return history.empty() ? Node::decision(2, 0, 2) : Node::end(); });
  EXPECT_THROW(solve(stranger), InputError);
}

}  // namespace
}  // namespace correq
