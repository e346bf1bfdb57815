#include <gtest/gtest.h>

#include "base/rational.h"
#include "compile/polytope/branching.h"
#include "correq/solve.h"
#include "games/formats/load_game.h"
#include "games/forms/expand.h"
#include "solvers/program/exact/exact_simplex.h"
#include "solvers/program/lp_solver.h"
#include "support/brute_force.h"
#include "support/random_game.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

Rational optimum_of(const Result& result) {
  return Rational(result.exact.value_or(Exact()).objective.value_or(""));
}

Rational optimum_of_table(const std::string& cells) {
  const auto game = parse_game(R"(NFG 1 R "" { "" "" } { 2 2 } )" + cells, "table", ignore_notice);
  return optimum_of(solve(*game, {.objective = {{1, 1}}}));
}

TEST(Exact, TakesNumbersAsWritten) {
  EXPECT_EQ(optimum_of_table("0.6 0.6 0.7 0.2 0.2 0.7 0 0"), Rational(21, 20));
  EXPECT_EQ(optimum_of_table("2 2 7/3 2/3 2/3 7/3 0 0"), Rational(7, 2));
  // As doubles the first player is indifferent, and could be told to please the second.
  EXPECT_EQ(
      optimum_of_table("100000000000000001 0 100000000000000000 9 100000000000000001 0 100000000000000000 9"),
      Rational("100000000000000001"));
}

TEST(Exact, RecognisesEverySimpleFraction) {
  for (int bottom = 1; bottom <= 100; ++bottom) {
    for (int top = -bottom; top <= bottom; ++top)
      EXPECT_EQ(intended_rational(1.0 * top / bottom), Rational(top) / bottom);
  }
}

TEST(Exact, EveryStartLeadsToTheOptimumOfTheDoubles) {
  for (std::uint64_t seed = 0; seed < 36; ++seed) {
    SCOPED_TRACE(seed);
    const HistoryGame game = random_game(seed, {static_cast<ChanceMoves>(seed / 3 % 3), 4});
    const Concept notion = kAllConcepts[seed % 3];
    const std::array<double, 2> weights{1, seed % 2 == 0 ? 1 : -0.5};
    const Goal goal{weights};
    const Rational optimum =
        optimum_of(solve(game, {.solution_concept = notion, .objective = weights, .method = Method::kLp}));

    const SequenceForm form = expand(game, ForcedMoves::kRemove);
    const Tape tape = compile_by_branching(form.players, form.leaves, notion);
    WorkMeter meter(100'000'000'000, [] { return true; });
    const ExactProgram program = build_exact_program(game, {form, tape}, tape, notion, goal, {}, {}, meter);
    std::mt19937_64 random(seed);
    Basis arbitrary{{}, {}};
    while (arbitrary.columns.size() < program.columns.size())
      arbitrary.columns.push_back(static_cast<Basis::Place>(random() % 3));
    while (arbitrary.rows.size() < program.rows)
      arbitrary.rows.push_back(static_cast<Basis::Place>(random() % 2));
    for (const Basis& start : {arbitrary, pure_basis(program, tape, meter)}) {
      ExactSimplex simplex(program, start, meter);
      simplex.optimize([] {});
      const Certificate certificate = simplex.certificate();
      EXPECT_TRUE(proves_optimum(certificate, program, tape, meter));
      Rational value = program.offset;
      for (Index column = 0; column < program.flow_columns; ++column)
        value += program.costs[column] * certificate.flows[column];
      EXPECT_EQ(value, optimum);
    }
  }
}

TEST(Exact, NoFalseCertificatePasses) {
  const auto chicken =
      parse_game(R"(NFG 1 R "" { "" "" } { 2 2 } 6 6 7 2 2 7 0 0)", "chicken", ignore_notice);
  const SequenceForm form = expand(*chicken, ForcedMoves::kRemove);
  const Tape tape = compile_by_branching(form.players, form.leaves, Concept::kEfce);
  WorkMeter meter(1'000'000'000, [] { return true; });
  const auto program_for = [&](double weight) {
    return build_exact_program(*chicken, {form, tape}, tape, Concept::kEfce, {{{1, weight}}}, {}, {}, meter);
  };
  const auto solved = [&](const ExactProgram& program, bool optimizes) {
    ExactSimplex simplex(program, pure_basis(program, tape, meter), meter);
    if (optimizes) simplex.optimize([] {});
    return simplex.certificate();
  };
  const ExactProgram welfare = program_for(1);
  const Certificate best = solved(welfare, true);
  EXPECT_TRUE(proves_optimum(best, welfare, tape, meter));
  // Both wait, which is no equilibrium; then an equilibrium that is not the best; then prices too low.
  EXPECT_FALSE(proves_optimum(solved(welfare, false), welfare, tape, meter));
  EXPECT_FALSE(proves_optimum({solved(program_for(0), true).flows, best.duals}, welfare, tape, meter));
  EXPECT_FALSE(proves_optimum({best.flows, std::vector<Rational>(best.duals.size())}, welfare, tape, meter));
}

TEST(Exact, WorkEndsAtItsBudgetOrWhenTold) {
  WorkMeter spent(1000, [] { return true; });
  spent.add(1000);
  EXPECT_THROW(spent.add(1), WorkEnded);
  EXPECT_THROW(WorkMeter(1000, [] { return false; }).add(1), WorkEnded);
}

TEST(Exact, SurvivesInTheRunFolder) {
  const ScratchFolder scratch;
  const Result first = solve({.game = "kuhn_poker", .objective = {{1, 0}}, .out = scratch.path()});
  EXPECT_EQ(optimum_of(first), Rational(-1, 18));
  EXPECT_EQ(first.payoffs[0], -1.0 / 18);
  const Result again = resume(scratch.path());
  EXPECT_EQ(optimum_of(again), Rational(-1, 18));
  EXPECT_EQ(again.iterations, first.iterations);
}

TEST(ProgramBound, IsNeverBelowTheExactOptimum) {
  for (std::uint64_t seed = 0; seed < 90; ++seed) {
    const HistoryGame game = random_game(seed, {static_cast<ChanceMoves>(seed / 3 % 3), 3});
    const Concept notion = kAllConcepts[seed % 3];
    const std::array<double, 2> weights{0.25, 3};
    const Result proved =
        solve(game, {.solution_concept = notion, .objective = weights, .method = Method::kLp});
    EXPECT_GE(Rational(proved.bound.value_or(NAN)), optimum_of(proved)) << seed;

    const SequenceForm form = expand(game, ForcedMoves::kRemove);
    const Tape tape = compile_by_branching(form.players, form.leaves, notion);
    std::vector<double> objective;
    for (const auto& [chance, payoffs] : form.outcomes)
      objective.push_back(weights[0] * payoffs[0] + weights[1] * payoffs[1]);
    LpSolver solver(form, tape, notion);
    solver.aim_at(objective);
    solver.attempt([](std::int64_t) { return true; });
    EXPECT_GE(Rational(solver.bound().value_or(NAN)), optimum_of(proved)) << seed;
    EXPECT_LT(solver.bound().value_or(NAN), optimum_of(proved).get_d() + 1e-7) << seed;
  }
}

TEST(RegretBound, IsNeverBelowTheExactOptimum) {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    const HistoryGame game = random_game(seed, {static_cast<ChanceMoves>(seed / 3 % 3), 3});
    Options options{.solution_concept = kAllConcepts[seed % 3], .objective = {{1, 2}}, .method = Method::kLp};
    const Rational optimum = optimum_of(solve(game, options));
    options.method = Method::kRegret;
    options.precision = Precision::kF64;
    options.tolerance = 0;
    options.max_iterations = 600;
    EXPECT_GE(Rational(solve(game, options).bound.value_or(NAN)), optimum) << seed;
  }
}

}  // namespace
}  // namespace correq
