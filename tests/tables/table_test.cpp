#include "solvers/tables/table.h"

#include <gtest/gtest.h>
#include <hwy/highway.h>

#include "games/forms/table_form.h"
#include "solvers/lottery/plain_judge.h"
#include "solvers/tables/growing_program.h"
#include "solvers/tables/interior_program.h"
#include "solvers/tables/table_judge.h"
#include "solvers/tables/whole_program.h"
#include "support/brute_force.h"
#include "support/profile_program.h"
#include "support/random_lottery.h"
#include "support/random_table.h"

namespace correq {
namespace {

// Each width of the SIMD blocks, and their overlapping ends.
const std::vector<std::vector<int>> kShapes{{2, 2}, {3, 9},    {13, 5},    {2, 70},        {37, 33},
                                            {6},    {4, 1, 3}, {5, 18, 3}, {2, 3, 2, 2, 3}};
const Goal kAnyGoal;

GameForm form_of(const PayoffPairs& table, const PlayerValues& weights = {1, 1}) {
  return expand_form(matrix_game(table), {weights});
}

TablePoint random_point(const GameForm& form, const Table& table, std::mt19937_64& random) {
  TablePoint point{cells_of(form, random_lottery(form, 5, 0.5, random)),
                   random_values(table.deviation_count(), random, -1, 1)};
  for (double& multiplier : point.multipliers) multiplier = std::max(0.0, multiplier);
  table.find_gains(point);
  table.find_prices(point);
  return point;
}

TEST(Table, IsOnlyAGameInWhichBothMoveOnceAndBlindly) {
  EXPECT_TRUE(is_table(form_of(random_table(1, 2, 3))));
  EXPECT_FALSE(is_table(expand_form(figure1_game(SecondPlayerSees::kNothing))));
  const HistoryGame may_quit([](const History& history) {
    if (history.empty()) return Node::decision(0, 0, 3);
    return history.size() == 1 && history[0] > 0 ? Node::decision(1, 0, 2) : Node::end();
  });
  EXPECT_FALSE(is_table(expand_form(may_quit)));
  EXPECT_FALSE(table_shape_of(may_quit));
  EXPECT_FALSE(table_shape_of(figure1_game(SecondPlayerSees::kNothing)));
  for (const std::vector<int>& shape : kShapes) {
    const HistoryGame game = random_arrays(1, shape).game();
    EXPECT_TRUE(is_table(expand_form(game)));
    EXPECT_EQ(table_shape_of(game).value()[0].actions, shape[0]);
  }
}

TEST(Table, FindsTheSameGainsFromFewCellsAsFromMany) {
  const GameForm form = expand_form(random_arrays(2, {9, 8, 7}).game());
  const Table table(form, Concept::kEfce, kAnyGoal, Scales(form));
  TablePoint few{std::vector<double>(table.cell_count())};
  for (const std::size_t cell : {3, 77, 78, 400}) few.cells[cell] = 0.25;
  TablePoint many = few;
  for (double& cell : many.cells) cell += 1e-300;
  table.find_gains(few);
  table.find_gains(many);
  for (std::size_t at = 0; at < few.gains.size(); ++at) ASSERT_NEAR(few.gains[at], many.gains[at], 1e-15);
}

TEST(Table, HasTheGainsOfThePlainJudge) {
  std::mt19937_64 random(1);
  for (const std::vector<int>& shape : kShapes) {
    const GameForm form = expand_form(random_arrays(1, shape).game(),
                                      {PlayerValues::filled(static_cast<int>(shape.size()), 1)});
    for (const Concept notion : kAllConcepts) {
      const Table table(form, notion, kAnyGoal, Scales(form));
      const TablePoint point = random_point(form, table, random);
      const Judgement plain = judge_lottery(form, notion, lottery_of(form, point.cells));
      const Judgement by_cell = judge_table(form, notion, kAnyGoal, lottery_of(form, point.cells));
      EXPECT_EQ(by_cell.digest, plain.digest);
      EXPECT_NEAR(by_cell.objective, plain.objective, 1e-10);
      for (int player = 0; player < form.player_count(); ++player) {
        EXPECT_NEAR(by_cell.violations[player], plain.violations[player], 1e-10);
        EXPECT_NEAR(by_cell.gains[player], plain.gains[player], 1e-10);
        EXPECT_NEAR(by_cell.payoffs[player], plain.payoffs[player], 1e-10);
        EXPECT_NEAR(by_cell.spreads.players[player], plain.spreads.players[player], 1e-10);
        EXPECT_NEAR(table.evaluate(point).violations[player], plain.violations[player], 1e-10);
        EXPECT_NEAR(table.evaluate(point).gains[player], plain.gains[player], 1e-10);
      }
    }
  }
}

TEST(Table, PricesEachCellByItsGainsAndNeverBelow) {
  std::mt19937_64 random(2);
  for (const std::vector<int>& shape : kShapes) {
    const GameForm form = expand_form(random_arrays(1, shape).game(),
                                      {PlayerValues::filled(static_cast<int>(shape.size()), 1)});
    for (const Concept notion : kAllConcepts) {
      const Table table(form, notion, kAnyGoal, Scales(form));
      const TablePoint point = random_point(form, table, random);
      for (std::size_t cell = 0; cell < table.cell_count(); cell += 1 + cell / 8) {
        long double price = table.objective()[cell];
        for (const Table::Trigger& trigger : table.triggers()) {
          for (std::size_t action = 0; action < table.actions(trigger.player); ++action)
            price -= point.multipliers[trigger.first + action] * table.gain(trigger, action, cell);
        }
        EXPECT_GE(point.prices[cell], price);
        EXPECT_NEAR(point.prices[cell], static_cast<double>(price), 1e-10);
      }
    }
  }
}

TEST(Table, TakesNoBoundFromANaN) {
  std::mt19937_64 random(4);
  const GameForm form = form_of(random_table(4, 5, 6));
  const Table table(form, Concept::kEfce, kAnyGoal, Scales(form));
  const double optimum = optimum_over_profiles(form, Concept::kEfce);
  for (std::size_t spoilt = 0; spoilt < table.deviation_count(); ++spoilt) {
    TablePoint point = random_point(form, table, random);
    point.multipliers[spoilt] = NAN;
    table.find_prices(point, never_stop);
    EXPECT_GE(table.bound(point), optimum) << spoilt;
  }
}

TEST(Table, RoundsAlikeOnEveryTarget) {
  const GameForm form = form_of(random_table(3, 37, 11));
  const Table table(form, Concept::kEfce, kAnyGoal, Scales(form));
  const auto point = [&] {
    std::mt19937_64 random(3);
    return random_point(form, table, random);
  };
  const TablePoint widest = point();
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    EXPECT_EQ(point().gains, widest.gains);
    EXPECT_EQ(point().prices, widest.prices);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Table, AllProgramsReachTheOptimumOverAllProfiles) {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    const Concept notion = kAllConcepts[seed % 3];
    const GameForm form = seed % 5 == 4
                              ? expand_form(random_arrays(seed, {4, 3, 5}).game(), {PlayerValues{1, -1, 2}})
                              : form_of(random_table(seed, 3 + seed, 9, seed % 4 == 3 ? 2 : 0),
                                        {seed % 2 == 0 ? 1.0 : -1.0, seed < 6 ? 1.0 : -1.0});
    const double optimum = optimum_over_profiles(form, notion);
    const Table table(form, notion, kAnyGoal, Scales(form));
    const auto error_of = [&](const TablePoint& point) {
      EXPECT_GE(table.bound(point), optimum - 1e-7);
      const Judgement plain = judge_lottery(form, notion, lottery_of(form, point.cells));
      return std::max({plain.violation, std::abs(plain.objective - optimum), table.bound(point) - optimum});
    };

    TablePoint grown;
    GrowingProgram growing(table, {}, false);
    while (!growing.has_ended()) growing.step(grown, never_stop);
    EXPECT_LT(error_of(grown), 1e-6);

    InteriorProgram interior(table, true);
    interior.start(true, never_stop);
    double least = HUGE_VAL;
    for (int step = 0; step < 40 && least > 1e-6 && interior.step(never_stop); ++step) {
      TablePoint point = interior.point();
      table.find_prices(point);
      least = std::min(least, error_of(point));
    }
    EXPECT_LT(least, 1e-6);

    WholeProgram whole(table, true);
    whole.start({}, 0, never_stop);
    while (whole.iterations() < 50'000 && (whole.iterations() % 500 != 0 || error_of(whole.point()) > 1e-4))
      whole.iterate(never_stop);
    EXPECT_LT(error_of(whole.point()), 1e-4);
  }
}

}  // namespace
}  // namespace correq
