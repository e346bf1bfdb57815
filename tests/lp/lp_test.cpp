#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <random>
#include <sstream>

#include "compile/polytope/branching.h"
#include "compile/polytope/decomposition.h"
#include "games/catalog/registry.h"
#include "games/formats/load_game.h"
#include "games/forms/expand.h"
#include "games/forms/objective.h"
#include "lp/lottery_programs.h"
#include "lp/solve_in_doubles.h"
#include "solvers/program/clp_errors.h"
#include "solvers/program/lp_solver.h"
#include "solvers/program/mps.h"
#include "solvers/program/region.h"
#include "support/brute_force.h"
#include "support/errors.h"
#include "support/example_games.h"
#include "support/random_game.h"
#include "support/reference_optima.h"

// Stands in for LAPACK's, whose rounding depends on which library the system has.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" [[gnu::visibility("default")]] void dgetrf_(const int* /*rows*/, const int* /*columns*/,
                                                       double* /*matrix*/, const int* /*stride*/,
                                                       int* /*pivots*/, int* failure) {
  ADD_FAILURE() << "Clp called LAPACK";
  *failure = 1;
}

namespace correq {
namespace {

SequenceForm form_of(const Game& game) { return expand(game, ForcedMoves::kRemove); }
SequenceForm form_of(std::string_view game) { return form_of(*make_builtin_game(game)); }

Tape tape_of(const SequenceForm& form, Concept notion) {
  std::optional<Tape> tape = decompose(form.players, form.leaves);
  return tape ? *std::move(tape) : compile_by_branching(form.players, form.leaves, notion);
}

double bound_of(const LpResult& result) { return result.bound.value_or(NAN); }

// The optimum, once the plain evaluator has confirmed the plan on the game as given.
double optimum(const SequenceForm& form, Concept notion, const std::vector<double>& objective,
               double tolerance = 1e-7) {
  const Tape tape = tape_of(form, notion);
  LpSolver solver(form, tape, notion);
  const LpResult result = solve_in_doubles(solver, form, tape, notion, objective, tolerance);
  const Evaluation evaluation =
      PlainEvaluator(form, tape, notion, objective).evaluate(run_forward(tape, result.weights));
  EXPECT_TRUE(result.passes);
  EXPECT_LE(evaluation.violation, tolerance);
  EXPECT_EQ(result.bound.has_value(), !objective.empty());
  EXPECT_NEAR(result.bound.value_or(0), evaluation.objective, tolerance);

  return evaluation.objective;
}

double optimum_for(const SequenceForm& form, Concept notion, const Point& weights, double tolerance = 1e-7) {
  return optimum(form, notion, weighted_objective(form.outcomes, weights), tolerance);
}

TEST(LinearProgram, FactorsADenseBasisWithoutLapack) {
  std::mt19937 random(1);
  std::string text = "NFG 1 R \"\" { \"A\" \"B\" } { 20 20 }";
  for (int cell = 0; cell < 400; ++cell) {
    const std::string payoff = std::to_string(random() % 1000);
    text.append(" ").append(payoff).append(" -").append(payoff);
  }
  const SequenceForm form = form_of(*parse_game(text, "dense", [](const std::string&) {}));
  EXPECT_NEAR(optimum_for(form, Concept::kEfce, {1, 0}, 1e-5),
              -optimum_for(form, Concept::kEfce, {0, 1}, 1e-5), 1e-4);
}

// Calls `check(form)` on small random games, of which a third have triangles.
template <class Check>
void for_small_games(bool constant_sum, const Check& check) {
  int plain = 24;
  int with_triangles = 12;
  for (std::uint64_t seed = 0; plain > 0 || with_triangles > 0; ++seed) {
    SCOPED_TRACE(seed);
    const auto chance = plain > 0 ? static_cast<ChanceMoves>(seed % 3) : ChanceMoves::kPrivate;
    const RandomGameShape shape{
        .chance = chance, .max_actions = plain > 0 ? 3 : 2, .constant_sum = constant_sum};
    const SequenceForm form =
        expand(random_game(seed, shape), seed % 2 == 0 ? ForcedMoves::kKeep : ForcedMoves::kRemove);
    const auto [fewer, more] =
        std::minmax({count_pure_strategies(form.players[0]), count_pure_strategies(form.players[1])});
    if (fewer < 2 || more > 16) continue;
    if ((decompose(form.players, form.leaves) ? plain-- : with_triangles--) > 0) check(form);
  }
}

void check_reference_optima(std::size_t fewest_leaves, std::size_t most_leaves) {
  int checked = 0;
  for (const ReferenceOptimum& reference : kReferenceOptima) {
    const SequenceForm form = form_of(reference.game);
    if (form.leaves.size() < fewest_leaves || form.leaves.size() >= most_leaves) continue;
    for (const Concept notion : kAllConcepts) {
      SCOPED_TRACE(std::string(reference.game) + " " + std::to_string(static_cast<int>(notion)));
      const std::optional<double> value = reference.of(notion);
      if (!value) continue;
      EXPECT_NEAR(optimum_for(form, notion, reference.weights), *value, 1e-6);
      ++checked;
    }
  }
  EXPECT_GT(checked, 0);
}

TEST(Lp, ReachesTheReferenceOptima) { check_reference_optima(0, 300); }
TEST(Lp, ReachesTheLargerReferenceOptimaSlow) { check_reference_optima(300, 5000); }

TEST(Lp, AgreesWithLotteriesOverPureStrategies) {
  std::mt19937_64 random(1);
  for_small_games(false, [&](const SequenceForm& form) {
    for (const Concept notion : kAllConcepts) {
      const std::vector<double> objective = random_values(form.outcomes.size(), random, -1, 1);
      EXPECT_NEAR(optimum(form, notion, objective), optimum_over_lotteries(form, notion, objective), 1e-6);
      EXPECT_EQ(optimum(form, notion, {}), 0);
    }
  });
}

TEST(Lp, ConstantSumGamesPayTheMinimaxValue) {
  for_small_games(true, [](const SequenceForm& form) {
    const double value = minimax_value(form);
    for (const Concept notion : kAllConcepts) {
      EXPECT_NEAR(optimum_for(form, notion, {1, 0}), value, 1e-6);
      EXPECT_NEAR(optimum_for(form, notion, {-1, 0}), -value, 1e-6);
    }
  });
}

TEST(Lp, ScalesAndShiftsChangeOnlyTheUnits) {
  const ReferenceOptimum& reference = kReferenceOptima[1];
  ASSERT_EQ(reference.weights, (Point{1, 0}));
  // The scale and the shift of player 1, then those of player 2.
  for (const auto& change : std::vector<std::array<double, 4>>{{1e6, 0, 1e6, 0},
                                                               {1e-6, 0, 1e-6, 0},
                                                               {1, 1e6, 1, -1e6},
                                                               {1e19, 0, 1, 0},
                                                               {1, 0, 1e-19, 0},
                                                               {1e140, 0, 1e-140, 0}}) {
    SequenceForm form = form_of(reference.game);
    for (auto& [chance, payoffs] : form.outcomes) {
      payoffs = {change[0] * payoffs[0] + change[1], change[2] * payoffs[1] + change[3]};
    }
    for (const Concept notion : kAllConcepts) {
      const double value = optimum_for(form, notion, {1, 0}, 1e-7 * change[0]);
      EXPECT_NEAR((value - change[1]) / change[0], reference.of(notion).value_or(NAN), 1e-6);
    }
  }
}

TEST(Lp, TakesHugePayoffsBesideSmallOnes) {
  const SequenceForm meeting = form_of(matrix_game({{{1e19, 1e19}, {0, 0}}, {{0, 0}, {1, 1}}}));
  // The first player would get 4e19 if the second's small stakes were overlooked.
  const SequenceForm dilemma = form_of(matrix_game({{{3e19, 3}, {0, 4}}, {{4e19, 0}, {1e19, 1}}}));
  for (const Concept notion : kAllConcepts) {
    EXPECT_NEAR(optimum_for(meeting, notion, {1, 1}, 1e13), 2e19, 1e13);
    EXPECT_NEAR(optimum_for(meeting, notion, {-1, -1}, 1e13), -2, 1e13);
    EXPECT_NEAR(optimum_for(dilemma, notion, {1, 0}, 1e13), 1e19, 1e13);
  }
}

// Taking the pot at once is the only EFCE, but a tiny violation buys a long game.
TEST(Lp, SolvesTheCentipede) {
  constexpr std::size_t kMoves = 10;
  const SequenceForm form = form_of(HistoryGame([](const History& history) {
    const bool taken = !history.empty() && history.back() == 0;
    if (!taken && history.size() < kMoves)
      return Node::decision(static_cast<int>(history.size() % 2), history.size(), 2);
    const std::size_t passes = history.size() - (taken ? 1 : 0);
    const double share = std::ldexp(1.0, static_cast<int>(passes));
    return passes % 2 == 0 ? Node::end(4 * share, share) : Node::end(share, 4 * share);
  }));
  const std::vector<double> welfare = weighted_objective(form.outcomes, {1, 1});
  EXPECT_NEAR(optimum(form, Concept::kEfce, welfare, 1e-5), 5, 1e-5);
  EXPECT_NEAR(optimum(form, Concept::kEfcce, welfare, 1e-5), 5, 1e-5);
  EXPECT_NEAR(optimum(form, Concept::kNfcce, welfare, 1e-5),
              optimum_over_lotteries(form, Concept::kNfcce, welfare), 1e-5);
}

class LpLimitsTest : public testing::Test {
 protected:
  LpResult solve(const GoOnAt& go_on, double tolerance = 1e-7) const {
    LpSolver solver(form_, tape_, Concept::kEfce);
    LpResult result = solve_in_doubles(solver, form_, tape_, Concept::kEfce, objective_, tolerance, go_on);
    EXPECT_GE(bound_of(result), reference_.of(Concept::kEfce).value_or(NAN) - 1e-6);
    return result;
  }

  const ReferenceOptimum& reference_ = kReferenceOptima[1];
  const SequenceForm form_ = form_of(reference_.game);
  const Tape tape_ = tape_of(form_, Concept::kEfce);
  const std::vector<double> objective_ = weighted_objective(form_.outcomes, reference_.weights);
};

TEST_F(LpLimitsTest, TheBoundHoldsAfterAnyIteration) {
  const LpResult whole = solve([](std::int64_t) { return true; });
  ASSERT_GT(whole.iterations, 50);
  for (std::int64_t limit = 0; limit < whole.iterations - 20; limit += 1 + limit / 8) {
    const LpResult result = solve([&](std::int64_t count) { return count < limit; });
    EXPECT_FALSE(result.passes);
    EXPECT_EQ(result.iterations, limit);
  }
}

TEST_F(LpLimitsTest, ASecondSolveStartsFromTheFirst) {
  LpSolver solver(form_, tape_, Concept::kEfce);
  const LpResult first = solve_in_doubles(solver, form_, tape_, Concept::kEfce, objective_, 1e-7);
  const LpResult second = solve_in_doubles(solver, form_, tape_, Concept::kEfce,
                                           weighted_objective(form_.outcomes, {1, 0.001}), 1e-7);
  EXPECT_TRUE(second.passes);
  EXPECT_NEAR(second.evaluation.objective, optimum_for(form_, Concept::kEfce, {1, 0.001}), 1e-7);
  EXPECT_LT(second.iterations, first.iterations / 4);
}

TEST_F(LpLimitsTest, LetsTheCallersExceptionThrough) {
  const auto failing = [](std::int64_t count) { return count < 20 ? true : throw InputError("enough"); };
  EXPECT_EQ(error_of([&] { solve(failing); }), "enough");
}

TEST(Clp, ItsErrorsBecomeOrdinaryOnes) {
  const auto failing = [] {
    translating_errors([] { throw CoinError("bad index", "deleteRows", "CoinPackedMatrix"); });
  };
  EXPECT_EQ(error_of<std::runtime_error>(failing),
            "Clp failed in CoinPackedMatrix::deleteRows: bad index; try method regret");
}

TEST_F(LpLimitsTest, IsSilentAndLeavesSignalsAlone) {
  const auto interrupt_handler = [] {
    struct sigaction action {};
    sigaction(SIGINT, nullptr, &action);
    return action.sa_handler;
  };
  const auto before = interrupt_handler();
  testing::internal::CaptureStdout();
  bool changed = false;
  EXPECT_FALSE(solve(
                   [&](std::int64_t) {
                     changed = changed || interrupt_handler() != before;
                     return true;
                   },
                   1e-30)
                   .passes);
  EXPECT_FALSE(changed);
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
}

TEST(LinearProgram, RepeatsNoCoefficient) {
  for_small_games(false, [](const SequenceForm& form) {
    for (const Concept notion : kAllConcepts) {
      const Tape tape = tape_of(form, notion);
      const Constraints constraints = build_program({form, tape}, tape, notion, RowUnits::kGame).constraints;
      for (std::size_t column = 0; column < constraints.columns.size(); ++column) {
        const auto coefficients = constraints.columns[column];
        EXPECT_EQ(std::ranges::adjacent_find(coefficients, {}, &Coefficient::row), coefficients.end());
      }
    }
  });
}

TEST(Mps, WritesAMaximisationInTheGamesUnits) {
  const SequenceForm form = form_of(matrix_game({{{0.1, 7}}, {{-1e19, 0}}}));
  std::ostringstream text;
  const Tape tape = tape_of(form, Concept::kNfcce);
  write_mps({{form, tape}, tape, Concept::kNfcce, weighted_objective(form.outcomes, {0, -2}), {}, {{7}, {}}},
            text);
  EXPECT_EQ(text.str(), R"(NAME correq
OBJSENSE
    MAX
ROWS
 N obj
 E r0
 E r1
 L p1
 L p1_plays_s7a1
 L p1_plays_s7a2
 L p2
COLUMNS
 x0 r0 1
 x0 r1 -1
 x0 p1_plays_s7a1 0.1
 x0 p1_plays_s7a2 -1e+19
 x1 obj -14
 x1 r1 1
 x1 p1 -0.1
 x2 r1 1
 x2 p1 1e+19
 v3 p1 1
 v3 p1_plays_s7a1 -1
 v3 p1_plays_s7a2 -1
RHS
 rhs r0 1
BOUNDS
 FR bounds v3
ENDATA
)");
}

Region region_of(const SequenceForm& form, Concept notion) {
  const Tape tape = tape_of(form, notion);
  LpSolver solver(form, tape, notion);
  const auto oracle = [&](const Point& direction, const std::optional<Resolution>& resolution) {
    const auto [players, sum] = resolution.value_or(Resolution());
    const LpResult found =
        solve_in_doubles(solver, form, tape, notion, weighted_objective(form.outcomes, direction), sum,
                         [](std::int64_t) { return true; }, {sum / players[0], sum / players[1]});
    const Point payoffs{found.evaluation.payoffs[0], found.evaluation.payoffs[1]};
    return Support{found.passes ? std::optional(payoffs) : std::nullopt, bound_of(found)};
  };
  Region region = trace_region(oracle, {payoff_interval(form.outcomes, 0), payoff_interval(form.outcomes, 1)},
                               1e-7 * payoff_range(form.outcomes));
  EXPECT_TRUE(region.finished);
  return region;
}

double reach(const std::vector<Point>& polygon, const Point& weights) {
  double best = -std::numeric_limits<double>::infinity();
  for (const Point& point : polygon) best = std::max(best, weights[0] * point[0] + weights[1] * point[1]);
  return best;
}

TEST(LpRegion, MatchesTheReferenceOptimaOnAnyScale) {
  for (const double scale : {1.0, 1e19}) {
    SequenceForm form = form_of("goofspiel(ranks=3)");
    for (Outcome& outcome : form.outcomes) outcome.payoffs[1] *= scale;
    for (const Concept notion : kAllConcepts) {
      const Region region = region_of(form, notion);
      for (const ReferenceOptimum& reference : kReferenceOptima) {
        if (reference.game != "goofspiel(ranks=3)") continue;
        const Point weights{reference.weights[0], reference.weights[1] / scale};
        EXPECT_NEAR(reach(region.inner, weights), reference.of(notion).value_or(NAN), 3e-6);
        EXPECT_NEAR(reach(region.outer, weights), reference.of(notion).value_or(NAN), 3e-6);
      }
    }
  }
}

TEST(LpRegion, StricterConceptsLieWithinLenientOnes) {
  const auto check = [](const SequenceForm& form) {
    const std::array regions{region_of(form, Concept::kEfce), region_of(form, Concept::kEfcce),
                             region_of(form, Concept::kNfcce)};
    for (int angle = 0; angle < 44; ++angle) {
      const Point weights{std::cos(angle), std::sin(angle)};
      EXPECT_LE(reach(regions[0].outer, weights), reach(regions[1].inner, weights) + 1e-4);
      EXPECT_LE(reach(regions[1].outer, weights), reach(regions[2].inner, weights) + 1e-4);
      EXPECT_LE(reach(regions[2].inner, weights), reach(regions[2].outer, weights) + 1e-6);
    }
  };
  check(form_of("goofspiel(ranks=3)"));
  for_small_games(false, check);
}

TEST(LpRegion, KuhnPokerIsAPoint) {
  const Region region = region_of(form_of("kuhn_poker"), Concept::kEfce);
  ASSERT_EQ(region.inner.size(), 1);
  EXPECT_NEAR(region.inner[0][0], -1.0 / 18, 1e-8);
  EXPECT_NEAR(region.inner[0][1], 1.0 / 18, 1e-8);
}

}  // namespace
}  // namespace correq
