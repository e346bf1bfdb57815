// What passes from one method to another under method auto.
#include <gmock/gmock.h>

#include "games/catalog/registry.h"
#include "run/problem/survey.h"
#include "run/solve/driver.h"
#include "run/solve/run.h"
#include "support/heard.h"
#include "support/metrics.h"
#include "support/scratch_folder.h"
#include "support/search_games.h"

namespace correq {
namespace {

const std::string kData = CORREQ_SOURCE_DIR "/tests/data/";

TEST(HandOver, SlowGivesTheExactAnswerWhereItIsCheap) {
  for (const std::optional<double> tolerance : {std::optional<double>(), {1e-4}}) {
    const Result result =
        solve({.game = kData + "ordinary/patrol2.efg", .tolerance = tolerance, .welfare = true});
    EXPECT_EQ(result.status, Status::kConverged);
    EXPECT_TRUE(result.exact);
    EXPECT_NEAR(result.objective.value_or(NAN), -0.9725248, 1e-7);
  }
}

TEST(HandOver, SlowNoMethodHoldsUpTheOneThatSuitsAnOrdinaryGame) {
  for (const char* name : {"forbidden2.nfg", "forbidden3.nfg", "clones.nfg", "chain.efg"}) {
    const Result result = solve({.game = kData + "ordinary/" + name, .max_iterations = 100'000});
    EXPECT_EQ(result.status, Status::kConverged) << name;
  }
}

TEST(HandOver, SlowTheTurnsDoNotDependOnTheThreads) {
  const auto on = [](int threads) {
    return solve({.game = kData + "ordinary/forbidden3.nfg", .threads = threads});
  };
  const Result alone = on(1);
  const Result together = on(3);
  EXPECT_EQ(together.iterations, alone.iterations);
  EXPECT_EQ(together.digest, alone.digest);
}

// Raked poker takes the learners, the searches, the relaxation, the program and regret minimisation in turn.
TEST(HandOver, SlowNothingIsLostFromOneMethodToTheNext) {
  const ScratchFolder scratch;
  Heard heard;
  Result result = solve({.game = "kuhn_poker(ranks=9,rake=0.1)",
                         .tolerance = 1e-5,
                         .max_iterations = 1,
                         .out = scratch.path(),
                         .welfare = true},
                        heard.hooks());
  bool had_equilibrium = false;
  while (result.status == Status::kIterationLimit && result.iterations < 30'000) {
    const Result earlier = result;
    result =
        resume(scratch.path(), {{"max_iterations", std::to_string(2 * earlier.iterations)}}, heard.hooks());
    EXPECT_LE(result.iterations, 2 * earlier.iterations);
    EXPECT_LE(result.bound, earlier.bound);
    EXPECT_TRUE(!had_equilibrium || result.violation <= result.tolerance) << result.iterations;
    had_equilibrium = result.violation <= result.tolerance;
  }
  EXPECT_TRUE(had_equilibrium);
  EXPECT_TRUE(metrics_only_grow(scratch.path()));
  EXPECT_TRUE(std::ranges::is_sorted(heard.steps, {}, &Progress::iteration));
}

TEST(HandOver, ABadlyScaledGameIsProvedOnceTheUsersToleranceIsLifted) {
  const ScratchFolder files;
  const Options unbroken{.game = files.write("game.nfg", R"(NFG 1 R "" { "" "" } { 4 4 }
      97 5 65 38 45 27 36 -1e9 32 68 77 39 -1e9 87 71 -1e12 81 70 66 70 11 51 85 78 42 -1e12 8 -1e15 -1e9 57 -1e12 62)"),
                         .welfare = true};
  const Result proved = solve(unbroken);
  ASSERT_TRUE(proved.exact);
  for (std::int64_t limit = std::max<std::int64_t>(1, proved.iterations - 5); limit <= proved.iterations;
       ++limit) {
    const ScratchFolder scratch;
    Options options = unbroken;
    options.tolerance = 1e-3;
    options.max_iterations = limit;
    options.out = scratch.path();
    solve(options);
    const Result resumed = resume(scratch.path(), {{"tolerance", "auto"}, {"max_iterations", "none"}});
    EXPECT_TRUE(resumed.exact) << limit;
    EXPECT_EQ(resumed.objective, proved.objective);
  }
}

TEST(HandOver, TheLearnersClaimNoObjectiveByLeaf) {
  const HistoryGame game = random_types(1, 3, 2, 2);
  std::vector<double> values(64);
  values[5] = 1;
  Heard heard;
  const Result result = solve(game, {.method = Method::kLottery, .max_iterations = 3}, heard.hooks(), values);
  ASSERT_EQ(result.status, Status::kIterationLimit);
  EXPECT_EQ(heard.steps.back().iteration, 3);
  for (const Progress& step : heard.steps) EXPECT_TRUE(!step.objective || step.objective < step.bound);
}

// The scheduler of one game, without the driver's judging and limits.
struct Turns {
  explicit Turns(const Options& given, const Game& game)
      : options(given), problem(survey(game, options, {}, supervisor)) {}

  const Scheduler::Account& account(std::string_view name) const {
    return *std::ranges::find(scheduler.accounts(), name, [](const auto& one) { return one.method->name; });
  }

  void step() {
    scheduler.step([](std::int64_t) { return true; });
  }

  Options options;
  Supervisor supervisor{options, {}};
  Problem problem;
  Referee referee{problem, accuracy_of(options, problem.players()), supervisor};
  Best best{referee};
  Shelf shelf;
  Job job{problem, options, referee, supervisor, best, shelf};
  Scheduler scheduler{job};
};

TEST(Scheduler, SlowSharesTheWorkAsTheBidsSay) {
  const HistoryGame game = random_types(1, 2, 1, 120);
  Turns turns({.objective = {{-1, -1}}, .threads = 1}, game);
  const Scheduler::Account& whole = turns.account("whole_table");
  const Scheduler::Account& growing = turns.account("growing_table");
  while (whole.spent < kSecondOfWork) {
    ASSERT_FALSE(turns.scheduler.is_exhausted());
    turns.step();
    EXPECT_TRUE(whole.spent == 0 || growing.spent >= growing.bid.head_start);
  }
  EXPECT_NEAR(growing.spent - growing.bid.head_start, growing.bid.share * whole.spent, growing.news.work);
  EXPECT_GT(growing.spent - growing.bid.head_start, growing.news.work);
}

TEST(Scheduler, BeginsAReserveOnlyOnceTheOthersHaveEnded) {
  const HistoryGame game = random_types(1, 3, 1, 2);
  Turns turns({.threads = 1, .welfare = true}, game);
  ASSERT_TRUE(turns.account("learners").bid.is_reserve);
  while (!turns.account("program").has_ended) turns.step();
  EXPECT_EQ(turns.account("learners").solver, nullptr);
  EXPECT_TRUE(turns.best.leader()->passes());
  EXPECT_TRUE(turns.scheduler.is_exhausted());
}

TEST(Scheduler, LetsAMethodThatHasEndedTryAgain) {
  const HistoryGame game = random_types(1, 3, 1, 2);
  Turns turns({.threads = 1, .welfare = true}, game);
  while (!turns.scheduler.is_exhausted()) turns.step();
  turns.scheduler.revive(true);
  EXPECT_FALSE(turns.scheduler.is_exhausted() || turns.account("program").has_ended);
}

TEST(Scheduler, StartsNoSearchForAnObjectiveThatIsConstant) {
  const auto game = make_builtin_game("kuhn_poker(players=4)");
  const Turns turns({.threads = 1, .welfare = true}, *game);
  for (const Scheduler::Account& account : turns.scheduler.accounts())
    EXPECT_FALSE(account.method->is_heuristic) << account.method->name;
}

}  // namespace
}  // namespace correq
