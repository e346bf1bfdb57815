// Random goals on random games, by every method that takes them, against a program over all pure profiles.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <random>
#include <sstream>

#include "run/queries/export_equilibrium.h"
#include "run/queries/game_files.h"
#include "run/solve/driver.h"
#include "support/random_table.h"
#include "support/small_games.h"

namespace correq {
namespace {

constexpr std::array kGoalConcepts{Concept::kEfce, Concept::kEfcce, Concept::kNfcce};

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

}  // namespace
}  // namespace correq
