#include "solvers/program/tuples/relaxation.h"

#include <gmock/gmock.h>
#include <tbb/task_arena.h>

#include "games/catalog/registry.h"
#include "solvers/program/tuples/shared_information.h"
#include "support/kept_numbers.h"
#include "support/small_games.h"

namespace correq {
namespace {

constexpr RelaxationBudget kWithoutSimplex{.rows_for_simplex_first = 0, .rows_for_simplex = 0};

double finish(Relaxation& relaxation) {
  while (!relaxation.is_exhausted()) {
    const double earlier = relaxation.bound();
    relaxation.step();
    EXPECT_LE(relaxation.bound(), earlier);
  }
  return relaxation.bound();
}

double final_bound(const Game& game, const Goal& goal, Concept notion, const RelaxationBudget& budget = {},
                   const Admit& admit = admit_all) {
  const GameForm form = expand_form(game, goal);
  Relaxation relaxation(game, form, notion, 1e-7, never_stop, admit, budget);
  return finish(relaxation);
}

TEST(Relaxation, SlowBoundsRandomGamesAlikeByEitherMethod) {
  int tight = 0;
  for (const int players : {1, 2, 3, 4}) {
    for_random_games(players, 6, [&](const Game& game, const Goal& goal, const GameForm& form) {
      for (const Concept notion : kAllConcepts) {
        const double optimum = optimum_over_profiles(form, notion);
        const double by_simplex = final_bound(game, goal, notion);
        const double by_first_order = final_bound(game, goal, notion, kWithoutSimplex);
        EXPECT_GE(std::min(by_simplex, by_first_order), optimum - 1e-8);
        EXPECT_NEAR(by_first_order, by_simplex, 1e-6);
        tight += by_simplex < optimum + 1e-7 ? 1 : 0;
      }
    });
  }
  EXPECT_GE(tight, 60);
}

TEST(Relaxation, SlowReachesKnownValues) {
  const Goal first_player{{{1, 0, 0}}};
  EXPECT_NEAR(final_bound(*make_builtin_game("goofspiel(players=3)"), first_player, Concept::kEfce),
              3.735046738, 2e-7);
  RelaxationBudget budget;
  budget.rows_for_simplex_first = budget.rows_for_simplex;
  EXPECT_NEAR(final_bound(*make_builtin_game("kuhn_poker(players=3)"), first_player, Concept::kNfcce, budget),
              -0.018240343, 2e-7);
}

TEST(Relaxation, SlowIsTheSameOnAnyNumberOfThreads) {
  const auto game = make_builtin_game("leduc_poker(rake=0.1)");
  RelaxationBudget budget;
  budget.iterations = 300;
  const auto on_threads = [&](int threads) {
    return tbb::task_arena(threads).execute([&] {
      const GameForm form = expand_form(*game, {{{1, 0}}});
      Relaxation relaxation(*game, form, Concept::kEfce, 1e-7, never_stop, admit_all, budget);
      return finish(relaxation);
    });
  };
  EXPECT_EQ(on_threads(1), on_threads(2));
}

TEST(RelaxedProgram, AnyDualsGiveAValidBound) {
  std::mt19937_64 random(1);
  for_random_games(3, 3, [&](const Game&, const Goal&, const GameForm& form) {
    const double optimum = optimum_over_profiles(form, Concept::kEfce);
    const TupleFlows flows = close_tuples(form, Concept::kEfce, {}).value_or(TupleFlows{TupleTable(3)});
    const RelaxedProgram program(form, flows, Concept::kEfce, {}, never_stop);
    for (const double size : {1e-3, 0.1, 1e20, 1e307}) {
      EXPECT_GE(program.bound(random_values(program.constraints().rows, random, -size, size)),
                optimum - 1e-8);
    }
    EXPECT_GE(program.bound(std::vector<double>(program.constraints().rows, std::nan(""))), optimum - 1e-8);
  });
}

TEST(Relaxation, SeesPastAForbiddenMove) {
  for (const RelaxationBudget& budget : {RelaxationBudget(), kWithoutSimplex}) {
    const double bound = final_bound(chicken_with_bystander(-1e9), welfare_of(3), Concept::kEfce, budget);
    EXPECT_GE(bound, 11.5);
    EXPECT_LT(bound, 11.5 + 1e-6);
  }
}

TEST(Relaxation, GoesOnFromAnArchiveAfterEveryStep) {
  const HistoryGame game = chicken_with_bystander(-1e9);
  const GameForm form = expand_form(game, welfare_of(3));
  for (const RelaxationBudget& budget : {RelaxationBudget(), kWithoutSimplex}) {
    const auto fresh = [&] {
      return std::make_unique<Relaxation>(game, form, Concept::kEfce, 1e-7, never_stop, admit_all, budget);
    };
    const auto unbroken = fresh();
    for (auto broken = fresh(); !unbroken->is_exhausted();) {
      unbroken->step();
      broken->step();
      KeptNumbers archive;
      broken->archive(archive);
      archive.rewind();
      (broken = fresh())->archive(archive);
      ASSERT_EQ(broken->bound(), unbroken->bound());
      ASSERT_EQ(broken->is_exhausted(), unbroken->is_exhausted());
    }
  }
}

TEST(Relaxation, FallsBackOnACoarserConcept) {
  std::mt19937_64 random(1);
  const std::vector<double> payoffs = random_values(200, random);
  const HistoryGame game = table_game(2, 10, [&](const History& moves, int player) {
    const int cell = 10 * moves[0] + moves[1];
    return player == 0 ? payoffs[cell] : 0.5 * payoffs[100 + cell] - payoffs[cell];
  });
  const GameForm form = expand_form(game, welfare_of(2));
  const double coarse = optimum_over_profiles(form, Concept::kNfcce);
  ASSERT_GT(coarse, optimum_over_profiles(form, Concept::kEfce) + 1e-3);
  EXPECT_NEAR(final_bound(game, welfare_of(2), Concept::kEfce, {.size = 2000}), coarse, 1e-7);
}

TEST(Relaxation, FallsBackOnSharedInformation) {
  // Whoever saw both cards could have the higher one win 2, and a fold gives the lower one 1.
  const auto kuhn = make_builtin_game("kuhn_poker");
  const Goal goal{{{1, 0}}};
  const double shared = shared_information_bound(*kuhn, expand_form(*kuhn, goal));
  EXPECT_GE(shared, 1.5);
  EXPECT_NEAR(shared, 1.5, 1e-12);
  EXPECT_EQ(final_bound(*kuhn, goal, Concept::kEfce, {.size = 100}), shared);
  EXPECT_THROW(
      final_bound(*kuhn, goal, Concept::kEfce, {}, [](std::uint64_t) { throw LimitError("no memory"); }),
      LimitError);
  EXPECT_NEAR(final_bound(*kuhn, goal, Concept::kEfce), -1.0 / 18, 1e-9);
}

}  // namespace
}  // namespace correq
