// Max-min, conditions, epsilon and committed players, by every method that takes them.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>
#include <sstream>

#include "run/problem/survey.h"
#include "run/queries/export_equilibrium.h"
#include "run/queries/find_region.h"
#include "run/queries/game_files.h"
#include "run/solve/driver.h"
#include "support/errors.h"
#include "support/heard.h"
#include "support/random_table.h"
#include "support/scratch_folder.h"
#include "support/small_games.h"

namespace correq {
namespace {

using testing::HasSubstr;

constexpr std::array kGoalConcepts{Concept::kEfce, Concept::kEfcce, Concept::kNfcce};
constexpr const char* kSmallSheriff = "sheriff(items=3,max_bribe=2,rounds=1)";

HistoryGame goal_chicken() { return matrix_game({{{6, 6}, {2, 7}}, {{7, 2}, {0, 0}}}); }

Options options_from(const Overrides& settings) {
  Options options;
  for (const auto& [key, text] : settings) set_option(options, key, text);
  return options;
}

// Conditions lie near the payoffs of the best welfare, so that some bind, and some cannot be met.
Options random_goal(std::uint64_t seed, const Game& game, const GameForm& form) {
  std::mt19937_64 random(seed);
  const int players = game.players();
  Options options{.solution_concept = kGoalConcepts.at(random() % 3), .threads = 1, .welfare = true};
  const std::vector<double> payoffs = solve(game, options).all_payoffs;
  const double range = std::max(1.0, Scales(form).player(0).interval().width());
  const auto near = [&](double value) {
    return std::round(100 * value + range * (static_cast<double>(random() % 13) - 7)) / 100 + 0.003;
  };
  options.welfare = false;
  options.maxmin = random() % 3 == 0;
  for (int player = 0; player < players && !options.maxmin; ++player)
    options.weights.push_back(static_cast<double>(random() % 4) - 1);
  if (random() % 2 == 0) options.epsilon = range * std::array{0.01, 0.003, -0.001}.at(random() % 3);
  if (random() % 4 == 0) options.committed = {static_cast<int>(random() % players) + 1};
  if (random() % 2 == 0) options.require.push_back(fmt::format("u{} >= {}", players, near(payoffs.back())));
  if (random() % 3 == 0)
    options.require.push_back(
        fmt::format("u1 - u2 {} {}", random() % 3 == 0 ? "==" : "<=", near(payoffs[0] - payoffs[1])));
  std::vector<double> marks(form.leaf_count());
  for (double& mark : marks) mark = static_cast<double>(random() % 2);
  if (random() % 3 == 0) options.require.push_back(by_leaf(marks) + " <= 0.451");
  return options;
}

std::optional<double> best_over_profiles(const Game& game, const Options& options) {
  const Goal goal = goal_of(options, game.players());
  return optimum_over_profiles(expand_form(game, goal), options.solution_concept, goal);
}

void expect_verified(const Game& game, const Options& options, const correq::Run& run) {
  std::ostringstream mixture;
  export_equilibrium(mixture, run.equilibrium, ExportFormat::kMixture);
  const Verification checked = verify_contents(game, mixture.str(),
                                               {.solution_concept = options.solution_concept,
                                                .tolerance = 2 * options.tolerance.value_or(1e-4),
                                                .threads = 1,
                                                .epsilon = options.epsilon,
                                                .require = options.require,
                                                .committed = options.committed},
                                               {});
  EXPECT_TRUE(checked.passed());
  EXPECT_NEAR(checked.verdict.violation, run.result.violation, 1e-8);
  for (std::size_t index = 0; index < checked.conditions.size(); ++index)
    EXPECT_NEAR(checked.conditions[index].slack, run.result.conditions[index].slack, 1e-8);
}

struct GoalTally {
  int met = 0;
  int refuted = 0;
  int exact = 0;
};

void expect_optimum(const HistoryGame& game, const Options& options, double accuracy, GoalTally& tally) {
  SCOPED_TRACE(fmt::format("{}, objective {}, epsilon {}, committed {}, require {}",
                           get_option(options, "concept"), get_option(options, "objective"), options.epsilon,
                           get_option(options, "committed"), get_option(options, "require")));
  const std::optional<double> optimum = best_over_profiles(game, options);
  const correq::Run run = start_run({options, std::make_shared<HistoryGame>(game)});
  const Result& result = run.result;
  ASSERT_EQ(result.status, optimum ? Status::kConverged : Status::kInfeasible) << result.iterations;
  EXPECT_EQ(result.proof.empty(), optimum.has_value());
  if (optimum) {
    ++tally.met;
    tally.exact += result.exact ? 1 : 0;
    EXPECT_NEAR(result.objective.value_or(NAN), *optimum, accuracy);
    EXPECT_GE(result.bound.value_or(NAN), *optimum - 1e-7);
    return expect_verified(game, options, run);
  }
  ++tally.refuted;
  Options blamed = options;
  std::erase_if(blamed.require,
                [&, index = 0](const std::string&) mutable { return !result.conditions[index++].is_blamed; });
  EXPECT_FALSE(best_over_profiles(game, blamed)) << result.proof;
}

GoalTally try_random_goals(int players, int games, const Overrides& settings, double accuracy) {
  GoalTally tally;
  std::uint64_t seed = 0;
  for_random_games(players, games, [&](const HistoryGame& game, const Goal&, const GameForm& form) {
    for (int round = 0; round < 3; ++round) {
      Options options = random_goal(++seed, game, form);
      for (const auto& [key, text] : settings) set_option(options, key, text);
      expect_optimum(game, options, accuracy, tally);
    }
  });
  EXPECT_GT(tally.met, games / 2);
  EXPECT_GT(tally.refuted, 0);
  return tally;
}

TEST(Goals, TheProgramAgreesWithOneOverAllProfiles) {
  for (const int players : {2, 3}) {
    const GoalTally tally = try_random_goals(players, 40, {}, 1e-7);
    EXPECT_EQ(tally.exact, tally.met);
  }
}

TEST(Goals, SlowRegretMinimisationAgreesWithAProgramOverAllProfiles) {
  try_random_goals(2, 40, {{"method", "regret"}, {"tolerance", "1e-6"}, {"max_iterations", "300000"}}, 1e-3);
  try_random_goals(2, 20, {{"rule", "predictive"}, {"tolerance", "1e-4"}, {"max_iterations", "1000000"}},
                   3e-2);
  try_random_goals(2, 20, {{"rule", "anchored"}, {"tolerance", "1e-5"}, {"max_iterations", "300000"}}, 1e-2);
}

TEST(Goals, SlowRegretMinimisationAgreesWithItForMorePlayers) {
  try_random_goals(3, 20, {{"rule", "predictive"}, {"tolerance", "1e-4"}, {"max_iterations", "1000000"}},
                   3e-2);
  try_random_goals(4, 10, {{"rule", "anchored"}, {"tolerance", "1e-5"}, {"max_iterations", "300000"}}, 1e-2);
}

// Steps one method by itself, until an answer passes or it has a proof.
std::optional<double> solve_table_by(const char* name, const Game& game, const Options& options) {
  Supervisor supervisor(options, {});
  Problem problem{.source = &game,
                  .goal = goal_of(options, game.players()),
                  .solution_concept = options.solution_concept};
  problem.need_form(supervisor);
  problem.describe();
  const Referee referee(problem, accuracy_of(options, game.players()), supervisor);
  Best best(referee);
  Shelf shelf;
  const Job job{problem, options, referee, supervisor, best, shelf};
  const std::unique_ptr<Solver> solver = find_method(name)->start(job, nullptr);
  for (bool has_ended = false; !has_ended && !best.refutation();) {
    has_ended = solver->step({[](std::int64_t) { return true; }, never_stop, true}).stall.has_value();
    best.tighten(solver->standing().bound);
    for (const Candidate& candidate : solver->standing().candidates) best.offer(candidate);
    if (best.leader() != nullptr && best.leader()->passes()) return best.bound();
  }
  return best.refutation() ? std::nullopt : std::optional(NAN);
}

TEST(Goals, EachTableMethodAgreesWithAProgramOverAllProfiles) {
  int met = 0;
  for (std::uint64_t seed = 1; seed <= 90; ++seed) {
    const HistoryGame game =
        random_arrays(seed, std::array<std::vector<int>, 3>{{{5, 6}, {3, 4, 3}, {2, 2, 3, 2}}}.at(seed % 3))
            .game();
    const Options options = random_goal(seed, game, expand_form(game));
    const std::optional<double> optimum = best_over_profiles(game, options);
    met += optimum ? 1 : 0;
    for (const char* name : {"growing_table", "interior_table"}) {
      const std::optional<double> bound = solve_table_by(name, game, options);
      ASSERT_EQ(bound.has_value(), optimum.has_value()) << name << ", seed " << seed;
      EXPECT_NEAR(bound.value_or(0), optimum.value_or(0), 1e-3) << name << ", seed " << seed;
      EXPECT_GE(bound.value_or(0), optimum.value_or(0) - 1e-7) << name << ", seed " << seed;
    }
  }
  EXPECT_GT(met, 30);
  EXPECT_LT(met, 85);
}

TEST(Goals, SlowATableWithoutATapeIsProvedInFractions) {
  GoalTally tally;
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    const HistoryGame game = random_arrays(seed, {6, 5, 6}).game();
    expect_optimum(game, random_goal(seed, game, expand_form(game)), 1e-4, tally);
  }
  EXPECT_GT(2 * tally.exact, tally.met);
}

TEST(Goals, HaveTheirKnownValues) {
  struct Known {
    Overrides on_chicken;
    const char* chicken;
    Overrides on_sheriff;
    double sheriff;
  };
  for (const auto& [on_chicken, chicken, on_sheriff, sheriff] :
       std::vector<Known>{{{{"objective", "maxmin"}}, "21/4", {{"objective", "maxmin"}}, 1.886227545},
                          {{{"objective", "1,0"}, {"require", "u2>=4"}},
                           "77/13",
                           {{"objective", "1,0"}, {"require", "u2>=1.5"}},
                           3.580645161},
                          {{{"objective", "welfare"}, {"epsilon", "0.1"}},
                           "213/20",
                           {{"objective", "welfare"}, {"epsilon", "0.01"}},
                           5.956891702},
                          {{{"objective", "1,0"}, {"committed", "1"}},
                           "7",
                           {{"objective", "1,0"}, {"committed", "1"}},
                           9.25}}) {
    EXPECT_EQ(solve(goal_chicken(), options_from(on_chicken)).exact.value_or(Exact()).objective, chicken);
    for (const Method method : {Method::kAuto, Method::kRegret}) {
      Options options = options_from(on_sheriff);
      options.game = kSmallSheriff;
      options.method = method;
      const Result result = solve(options);
      EXPECT_EQ(result.status, Status::kConverged);
      EXPECT_NEAR(result.objective.value_or(NAN), sheriff, method == Method::kAuto ? 1e-9 : 1e-4);
      EXPECT_GE(result.bound.value_or(NAN), sheriff - 1e-9);
    }
  }
}

TEST(Goals, AProofBlamesOnlyWhatItNeeds) {
  for (const Method method : {Method::kAuto, Method::kRegret}) {
    const Result result = solve(goal_chicken(), {.method = method, .require = {"u1>=1", "u2>=7.5"}});
    EXPECT_EQ(result.status, Status::kInfeasible);
    EXPECT_EQ(result.proof, "every equilibrium misses 'u2>=7.5' by at least 0.5");
    EXPECT_FALSE(result.conditions.at(0).is_blamed);
  }
  EXPECT_THAT(solve(goal_chicken(), {.require = {"u1>=6", "u2>=5"}}).proof,
              HasSubstr("'u1>=6' and 'u2>=5' together"));
  EXPECT_EQ(solve(goal_chicken(), {.require = {"u2>=7"}}).status, Status::kConverged);
  EXPECT_EQ(solve(goal_chicken(), {.require = {"u2>=7.00000000000001"}}).status, Status::kInfeasible);
  EXPECT_EQ(
      solve({.game = kSmallSheriff, .method = Method::kRegret, .max_iterations = 2, .require = {"u2>=1.99"}})
          .status,
      Status::kIterationLimit);
}

TEST(Goals, AnOptimumCanBeRequiredOfTheNextObjective) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 6; ++trial) {
    std::vector cells(6, std::vector<std::array<double, 2>>(6));
    for (auto& row : cells) {
      for (auto& cell : row)
        cell = {static_cast<double>(random() % 1000), static_cast<double>(random() % 1000)};
    }
    const HistoryGame game = matrix_game(cells);
    const Result first = solve(game, options_from({{"objective", "welfare"}}));
    const std::string best = first.exact.value_or(Exact()).objective.value_or("");
    const Result second = solve(game, options_from({{"objective", "1,0"}, {"require", "u1+u2>=" + best}}));
    const Exact exact = second.exact.value_or(Exact());
    ASSERT_EQ(exact.payoffs.size(), 2) << best;
    EXPECT_EQ(Rational(Rational(exact.payoffs[0]) + Rational(exact.payoffs[1])).get_str(), best);
    const std::string printed = fmt::format("u1+u2>={}", first.objective.value_or(NAN));
    EXPECT_EQ(solve(game, options_from({{"objective", "1,0"}, {"require", printed}})).status,
              Status::kConverged);
  }
  for (const char* met : {"0.1*[3,3,3,3]<=0.3", "[.1,.1,.1,.1]+[.2,.2,.2,.2]<=0.3"})
    EXPECT_EQ(solve(goal_chicken(), {.require = {met}}).status, Status::kConverged) << met;
}

TEST(Goals, MaxMinKeepsItsAccuracyWhereThePlayersUnitsDiffer) {
  const HistoryGame shifted = matrix_game(
      {{{1e9 - 1, 0}, {1e9 + 9, -4}}, {{1e9 + 7, -1}, {1e9 - 4, -2}}, {{1e9 + 4, 3}, {1e9 + 2, 0}}});
  EXPECT_EQ(solve(shifted, {.solution_concept = Concept::kNfcce, .maxmin = true}).objective, -1);
  const HistoryGame wide = matrix_game({{{6, 6e6}, {2, 7e6}}, {{7, 0}, {0, -2e6}}});
  const Result result = solve(wide, {.maxmin = true});
  EXPECT_EQ(result.status, Status::kConverged);
  EXPECT_LT(result.gap_tolerance.value_or(NAN), 1e-4);
  EXPECT_NEAR(result.objective.value_or(NAN), 7, 1e-4);
}

TEST(Goals, AnEquationFarFromZeroKeepsATightBound) {
  const double far = 1e9;
  const HistoryGame game =
      matrix_game({{{far + 6, far + 6}, {far + 2, far + 7}}, {{far + 7, far + 2}, {far, far}}});
  for (const char* method : {"lp", "regret"}) {
    const Result result =
        solve(game, options_from({{"objective", "1,0"}, {"require", "u2==1000000004"}, {"method", method}}));
    EXPECT_EQ(result.status, Status::kConverged) << method;
    EXPECT_NEAR(result.bound.value_or(NAN) - far, 77.0 / 13, 1e-5) << method;
  }
}

TEST(Goals, ASelectionTakesConditions) {
  const Result result =
      solve(goal_chicken(), {.selection = Selection::kEntropy, .require = {"[1,0,0,0] == 0.4"}});
  EXPECT_EQ(result.status, Status::kConverged);
  // The other cells are as even as the incentives let them be: 0.24, 0.24 and 0.12.
  EXPECT_NEAR(result.objective.value_or(NAN),
              -0.4 * std::log(0.4) - 0.48 * std::log(0.24) - 0.12 * std::log(0.12), 1e-6);
}

TEST(Goals, NoMethodIgnoresOne) {
  for (const Overrides& goal : std::vector<Overrides>{
           {{"objective", "maxmin"}}, {{"require", "u1>=0"}}, {{"epsilon", "0.1"}}, {{"committed", "2"}}}) {
    Options options = options_from(goal);
    options.welfare = !options.maxmin;
    for (const char* name : {"kuhn_poker", "kuhn_poker(players=3)"}) {
      Supervisor supervisor(options, {});
      const GameSource source(name);
      for (const Entrant& entrant :
           route(survey(*source.open(supervisor), options, {}, supervisor).traits, options))
        EXPECT_THAT(entrant.method->name,
                    testing::AnyOf(testing::StrEq("program"), testing::EndsWith("regret")));
    }
    options.method = Method::kLottery;
    EXPECT_THAT(error_of([&] { solve(goal_chicken(), options); }),
                HasSubstr("needs method auto, lp or regret"));
  }
  EXPECT_THAT(error_of([] { solve(goal_chicken(), {.require = {"u3>=0"}}); }),
              HasSubstr("there is no player 3: the game has 2"));
  EXPECT_THAT(error_of([] { solve(goal_chicken(), {.committed = {3}}); }),
              HasSubstr("committed: there is no player 3"));
  EXPECT_THAT(error_of([] { solve(goal_chicken(), {.require = {"[1,0]>=0"}}); }),
              HasSubstr("it has 2 values, but the game has 4 leaves"));
}

TEST(Goals, SlowAGameWithoutATapeTakesOnlyThoseThatAnyEquilibriumMeets) {
  const Result loose = solve({.game = "leduc_poker", .epsilon = 0.01, .committed = {1}});
  EXPECT_EQ(loose.status, Status::kConverged);
  EXPECT_LE(loose.violation, 0.01 + loose.tolerance);
  EXPECT_LT(loose.iterations, 200);
  EXPECT_THAT(error_of<LimitError>([] { solve({.game = "leduc_poker(players=3,ranks=3)", .maxmin = true}); }),
              HasSubstr("all need the game's tape"));
}

TEST(Goals, SlowAResumedRunEndsAsAnUnbrokenOne) {
  std::vector<double> inspected(24);
  for (std::size_t leaf = 1; leaf < inspected.size(); leaf += 2) inspected[leaf] = 1;
  // So long that the run folder keeps it in a file of its own.
  const std::string long_one = by_leaf(inspected) + std::string(3000, ' ') + "<= 0.6";
  for (const Method method : {Method::kRegret, Method::kLp}) {
    const ScratchFolder scratch;
    Options options{.game = kSmallSheriff,
                    .method = method,
                    .threads = 1,
                    .epsilon = -1e-4,
                    .maxmin = true,
                    .require = {"u1 - u2 >= 1", long_one}};
    const Result whole = solve(options);
    ASSERT_EQ(whole.status, Status::kConverged);
    options.out = scratch.path();
    options.max_iterations = 37;
    Result result = solve(options);
    while (result.status == Status::kIterationLimit)
      result = resume(scratch.path(), {{"max_iterations", std::to_string(result.iterations * 3 / 2)}});
    EXPECT_EQ(result.status, Status::kConverged);
    EXPECT_NEAR(result.objective.value_or(NAN), whole.objective.value_or(NAN), 1e-12);
    EXPECT_TRUE(method == Method::kLp || result.digest == whole.digest);
    EXPECT_EQ(resume(scratch.path()).conditions.at(0).price, result.conditions.at(0).price);
  }
  const ScratchFolder scratch;
  const Result refuted = solve({.game = kSmallSheriff, .out = scratch.path(), .require = {"u2>=3"}});
  EXPECT_EQ(resume(scratch.path()).proof, refuted.proof);
  EXPECT_FALSE(refuted.proof.empty());
}

TEST(Goals, SlowDoNotDependOnTheThreads) {
  const auto on = [](int threads) {
    return solve({.game = "goofspiel(ranks=4)",
                  .max_iterations = 150,
                  .threads = threads,
                  .epsilon = 1e-4,
                  .maxmin = true,
                  .require = {"u1-u2>=0.5"}});
  };
  const Result alone = on(1);
  EXPECT_EQ(on(3).digest, alone.digest);
  EXPECT_EQ(on(3).bound, alone.bound);
}

TEST(Goals, ARegionHonoursThemAndGivesTheEquilibriumAtAVertex) {
  const HistoryGame game = goal_chicken();
  const Options options{.require = {"u2>=4"}};
  const PayoffRegion region = find_region(game, options);
  ASSERT_EQ(region.status, Status::kConverged);
  EXPECT_THAT(region.vertices, testing::Contains(testing::ElementsAre(testing::DoubleNear(77.0 / 13, 1e-9),
                                                                      testing::DoubleNear(4, 1e-9))));
  for (std::size_t vertex = 1; vertex <= region.vertices.size(); ++vertex) {
    const std::vector<double> cells = joint_of(find_vertex(game, options, {}, {0, 1}, vertex).second).cells;
    EXPECT_NEAR(6 * cells[0] + 2 * cells[1] + 7 * cells[2], region.vertices[vertex - 1][0], 1e-9);
    EXPECT_NEAR(6 * cells[0] + 7 * cells[1] + 2 * cells[2], region.vertices[vertex - 1][1], 1e-9);
  }
  EXPECT_THAT(error_of([&] {
                find_vertex(game, options, {}, {0, 1}, 9);
              }),
              HasSubstr("there is no vertex 9"));
  const PayoffRegion none = find_region(game, {.require = {"u2>=7.5"}});
  EXPECT_EQ(none.status, Status::kInfeasible);
  EXPECT_TRUE(none.vertices.empty() && none.outer_vertices.empty());
}

TEST(Goals, VerifyFailsWhatMissesThem) {
  const HistoryGame game = goal_chicken();
  const auto passes = [&](const Options& options) {
    return verify_cells(game, std::array{1.0, 0.0, 0.0, 0.0}, options, {}).passed();
  };
  EXPECT_FALSE(passes({.committed = {1}}));
  EXPECT_TRUE(passes({.committed = {1, 2}}));
  EXPECT_TRUE(passes({.epsilon = 1, .require = {"u1>=6", "[1,0,0,0]==1"}}));
  EXPECT_FALSE(passes({.epsilon = 1, .require = {"u1>=6.001"}}));
  EXPECT_FALSE(passes({.epsilon = 1, .require = {"[0,1,0,0]>=0.001"}}));
}

}  // namespace
}  // namespace correq
