// Entropy, Gini impurity and epsilon, in whole solves of tables.
#include <gmock/gmock.h>
#include <hwy/highway.h>

#include "run/queries/export_equilibrium.h"
#include "run/queries/game_files.h"
#include "support/errors.h"
#include "support/random_table.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

const PayoffArrays kChickenArrays{{2, 2}, {{6, 2, 7, 0}, {6, 7, 2, 0}}};

std::pair<Result, std::vector<double>> solve_for_cells(const PayoffArrays& arrays, const Options& options) {
  const correq::Run run = start_run({options, std::make_shared<HistoryGame>(arrays.game())});
  return {run.result, joint_of(run.equilibrium).cells};
}

// What each deviation gains in each cell.
std::vector<std::vector<double>> plain_rows(const PayoffArrays& arrays, bool is_coarse) {
  std::vector<std::vector<double>> rows;
  const auto cells = static_cast<int>(arrays.payoffs[0].size());
  int stride = cells;
  for (std::size_t player = 0; player < arrays.actions.size(); ++player) {
    const int count = arrays.actions[player];
    stride /= count;
    for (int pair = 0; count > 1 && pair < (is_coarse ? count : count * count); ++pair) {
      if (!is_coarse && pair / count == pair % count) continue;
      std::vector<double>& row = rows.emplace_back(cells);
      for (int cell = 0; cell < cells; ++cell) {
        const int own = cell / stride % count;
        if (is_coarse || own == pair / count)
          row[cell] =
              arrays.payoffs[player][cell + (pair % count - own) * stride] - arrays.payoffs[player][cell];
      }
    }
  }
  return rows;
}

// Raises or lowers one multiplier at a time until its row just holds, for as long as that changes anything.
std::vector<double> plain_selection(std::vector<std::vector<double>> rows, Selection selection,
                                    double epsilon) {
  const std::size_t cells = rows[0].size();
  rows.emplace_back(cells, 1);
  std::vector<double> multipliers(rows.size());
  std::vector<double> prices(cells);
  const auto probability = [&](double price) {
    return selection == Selection::kGini ? std::max(0.0, -price) : std::exp(-price);
  };
  for (double moved = 1; moved > 1e-11;) {
    moved = 0;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const bool is_sum = row + 1 == rows.size();
      double gain = is_sum ? -1 : -epsilon;
      double slope = 0;
      for (std::size_t cell = 0; cell < cells; ++cell) {
        gain += rows[row][cell] * probability(prices[cell]);
        slope += rows[row][cell] * rows[row][cell] *
                 (selection == Selection::kGini ? 1 : probability(prices[cell]));
      }
      const double change = std::max(slope > 0 ? gain / slope : 0, -(is_sum ? HUGE_VAL : multipliers[row]));
      multipliers[row] += change;
      for (std::size_t cell = 0; cell < cells; ++cell) prices[cell] += change * rows[row][cell];
      moved = std::max(moved, std::abs(change));
    }
  }
  std::ranges::transform(prices, prices.begin(), probability);
  return prices;
}

double plain_score(const std::vector<double>& cells, Selection selection) {
  double score = selection == Selection::kGini ? 1 : 0;
  for (const double cell : cells)
    score -= selection == Selection::kGini ? cell * cell : (cell > 0 ? cell * std::log(cell) : 0);
  return score;
}

TEST(Selection, AgreesWithPlainProjectionsAndIsBounded) {
  const std::vector<std::vector<int>> shapes{{3, 3}, {2, 5}, {3, 2, 3}, {4}, {2, 1, 2, 2}};
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    SCOPED_TRACE(seed);
    const PayoffArrays arrays = random_arrays(seed, shapes[seed % 5], 6);
    const Selection selection = seed % 2 == 0 ? Selection::kEntropy : Selection::kGini;
    const bool is_coarse = seed % 4 < 2;
    const auto [result, cells] =
        solve_for_cells(arrays, {.solution_concept = is_coarse ? Concept::kCce : Concept::kCe,
                                 .selection = selection,
                                 .epsilon = 0.05});
    const std::vector<double> plain = plain_selection(plain_rows(arrays, is_coarse), selection, 0.05);
    EXPECT_EQ(result.status, Status::kConverged);
    EXPECT_THAT(cells, Pointwise(DoubleNear(2e-6), plain));
    EXPECT_NEAR(result.objective.value(), plain_score(cells, selection), 1e-12);
    EXPECT_GE(result.bound, plain_score(plain, selection) - 1e-7);
    EXPECT_LE(result.violation, 0.05 + result.tolerance);
  }
}

TEST(Selection, OfChickenIsTheKnownOne) {
  const auto [result, cells] = solve_for_cells(kChickenArrays, {.selection = Selection::kGini});
  // Both "dare" rows bind: 2 p(dare, dare) = p(dare, yield).
  EXPECT_THAT(cells, Pointwise(DoubleNear(1e-9), std::vector{9.0 / 34, 10.0 / 34, 10.0 / 34, 5.0 / 34}));
  EXPECT_NEAR(result.objective.value(), 25.0 / 34, 1e-11);
}

TEST(Selection, FollowsAReorderingOfTheStrategies) {
  const PayoffArrays arrays = random_arrays(3, {9, 8, 10});
  PayoffArrays reversed = arrays;
  for (std::vector<double>& own : reversed.payoffs) std::ranges::reverse(own);
  for (const Selection selection : {Selection::kEntropy, Selection::kGini}) {
    for (const Concept notion : {Concept::kCe, Concept::kCce}) {
      const Options options{.solution_concept = notion, .selection = selection};
      std::vector<double> cells = solve_for_cells(reversed, options).second;
      std::ranges::reverse(cells);
      EXPECT_THAT(cells, Pointwise(DoubleNear(1e-8), solve_for_cells(arrays, options).second));
    }
  }
}

TEST(Selection, TakesRepeatsAndAPriorAsItWouldCopies) {
  const PayoffArrays arrays = random_arrays(4, {3, 4}, 10);
  PayoffArrays copied = arrays;
  copied.actions[0] = 4;
  for (std::size_t player = 0; player < 2; ++player)
    std::copy_n(arrays.payoffs[player].begin() + 8, 4, std::back_inserter(copied.payoffs[player]));
  for (const Selection selection : {Selection::kEntropy, Selection::kGini}) {
    for (const double epsilon : {0.0, 0.1}) {
      Options options{.selection = selection, .epsilon = epsilon};
      auto [expanded, merged] = solve_for_cells(copied, options);
      for (std::size_t cell = 8; cell < 12; ++cell) merged[cell] += merged[cell + 4];
      merged.resize(12);
      (epsilon == 0 ? options.prior : options.repeats) = {{1, 1, 2}, {1, 1, 1, 1}};
      const auto [result, cells] = solve_for_cells(arrays, options);
      EXPECT_THAT(cells, Pointwise(DoubleNear(1e-6), merged));
      EXPECT_NEAR(result.objective.value(), expanded.objective.value(), 1e-8);
    }
  }
}

TEST(Selection, HasOneDigestOnAnyThreadsAndSimdTarget) {
  const HistoryGame game = random_arrays(5, {17, 16, 16}).game();
  for (const Concept notion : {Concept::kCe, Concept::kCce}) {
    Options options{
        .solution_concept = notion, .max_iterations = 3, .threads = 1, .selection = Selection::kEntropy};
    const std::string digest = solve(game, options).digest;
    options.threads = 3;
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      EXPECT_EQ(solve(game, options).digest, digest);
    }
    hwy::SetSupportedTargetsForTest(0);
  }
}

TEST(Selection, KeepsAValidBoundAtALimit) {
  const HistoryGame game = random_arrays(6, {6, 6, 6}).game();
  for (const Selection selection : {Selection::kEntropy, Selection::kGini}) {
    const Result early = solve(game, {.max_iterations = 2, .selection = selection});
    EXPECT_EQ(early.status, Status::kIterationLimit);
    EXPECT_GE(early.bound, solve(game, {.selection = selection}).objective);
  }
}

TEST(Selection, IsRefusedWhereItMeansNothing) {
  const auto refusal = [](const Options& options) { return error_of([&] { solve(options); }); };
  EXPECT_THAT(refusal({.game = "kuhn_poker", .selection = Selection::kGini}),
              HasSubstr("each scores differently"));
  EXPECT_THAT(refusal({.game = "kuhn_poker", .solution_concept = Concept::kCe}), HasSubstr("use efce"));
  EXPECT_THAT(refusal({.game = "kuhn_poker", .method = Method::kRegret, .selection = Selection::kGini}),
              HasSubstr("needs method auto or lp"));
  EXPECT_THAT(refusal({.game = "kuhn_poker", .prior = {{1}}}), HasSubstr("go with objective"));
  EXPECT_THAT(error_of([] {
                solve(kChickenArrays.game(), {.selection = Selection::kGini, .repeats = {{1, 1}, {1}}});
              }),
              HasSubstr("each strategy of player 2: 2 in this game, not 1"));
}

TEST(Epsilon, RaisesTheBestWelfareOfChickenExactly) {
  const auto [result, cells] = solve_for_cells(kChickenArrays, {.welfare = true, .epsilon = 0.1});
  EXPECT_EQ(result.exact.value().objective, "213/20");
  EXPECT_NEAR(result.violation, 0.1, 1e-12);
  EXPECT_TRUE(verify_cells(kChickenArrays.game(), cells, {.epsilon = 0.1}, {}).passed());
  EXPECT_FALSE(verify_cells(kChickenArrays.game(), cells, {.epsilon = 0.09}, {}).passed());
}

// Each "yield" row and "dare" row can lose 1/2 at most, with the two off-diagonal cells.
TEST(Epsilon, MayBeNegativeUntilNoDistributionIsLeft) {
  for (const Selection selection : {Selection::kOff, Selection::kEntropy, Selection::kGini}) {
    Options options{.selection = selection, .epsilon = -0.4};
    const auto [result, cells] = solve_for_cells(kChickenArrays, options);
    EXPECT_EQ(result.status, Status::kConverged);
    EXPECT_LE(result.violation, -0.4 + 1e-6);
    const Verification checked = verify_cells(kChickenArrays.game(), cells, {.epsilon = -0.4}, {});
    EXPECT_TRUE(checked.passed());
    EXPECT_NEAR(checked.verdict.violation, result.violation, 1e-12);
    EXPECT_FALSE(verify_cells(kChickenArrays.game(), cells, {.epsilon = -0.51}, {}).passed());

    const ScratchFolder scratch;
    options.epsilon = -0.501;
    options.out = scratch.path();
    EXPECT_EQ(solve(kChickenArrays.game(), options).status, Status::kInfeasible);
    EXPECT_EQ(resume(scratch.path()).status, Status::kInfeasible);
  }
}

TEST(Epsilon, AtAHighPriceFallsAsFarAsItCan) {
  const auto [result, cells] =
      solve_for_cells(kChickenArrays, {.selection = Selection::kGini, .epsilon_price = 100});
  EXPECT_EQ(result.status, Status::kConverged);
  EXPECT_NEAR(result.violation, -0.5, 1e-8);
  EXPECT_THAT(cells, Pointwise(DoubleNear(1e-8), std::vector{0.0, 0.5, 0.5, 0.0}));
  EXPECT_NEAR(result.objective.value(), 50.5, 1e-6);
}

}  // namespace
}  // namespace correq
