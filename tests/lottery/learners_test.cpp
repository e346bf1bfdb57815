#include <gtest/gtest.h>

#include "base/system/workers.h"
#include "games/catalog/registry.h"
#include "solvers/lottery/opposed_bound.h"
#include "solvers/lottery/plain_judge.h"
#include "solvers/lottery/portfolio.h"
#include "support/brute_force.h"
#include "support/example_games.h"
#include "support/kept_numbers.h"
#include "support/random_game.h"

namespace correq {
namespace {

constexpr std::array kLearners{Portfolio::kPredictive, Portfolio::kDiscounted, Portfolio::kInLanes,
                               Portfolio::kDynamics};

struct Prepared {
  explicit Prepared(const Game& source, Concept notion = Concept::kEfce)
      : form(expand_form(source)), scales(form), game(form, notion, scales, false) {}

  std::unique_ptr<Learner> learner(Portfolio::Place place) const {
    return make_learner(game, place, admit_all);
  }

  // After so many iterations.
  Evaluation estimate(Learner& learner, int iterations) const {
    while (--iterations > 0) learner.iterate(never_stop);
    return game.evaluation_from(learner.iterate(never_stop));
  }

  GameForm form;
  Scales scales;
  LotteryGame game;
};

void expect_true_estimates(const Game& source, Concept notion, int iterations) {
  const Prepared prepared(source, notion);
  for (const Portfolio::Place place : kLearners) {
    SCOPED_TRACE(place);
    const std::unique_ptr<Learner> learner = prepared.learner(place);
    const Evaluation estimate = prepared.estimate(*learner, iterations);
    const Lottery lottery = learner->lottery();
    EXPECT_EQ(lottery.profiles.size(), learner->profiles());
    const Evaluation plain =
        judge_lottery(prepared.form, notion, lottery, {PlayerValues::filled(source.players())});
    for (int player = 0; player < source.players(); ++player) {
      EXPECT_NEAR(estimate.payoffs[player], plain.payoffs[player], 1e-11);
      EXPECT_NEAR(estimate.violations[player], plain.violations[player], 1e-11);
      EXPECT_NEAR(estimate.gains[player], plain.gains[player], 1e-11);
    }
  }
}

// Shapley's game, in which self-play cycles.
HistoryGame cycling_game() {
  return matrix_game({{{0, 0}, {2, 1}, {1, 3}}, {{1, 2}, {0, 0}, {4, 1}}, {{2, 1}, {1, 2}, {0, 0}}});
}

TEST(Learners, EstimateWhatThePlainEvaluatorFinds) {
  for (int seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    const HistoryGame game =
        random_game(seed, {.chance = ChanceMoves::kPrivate, .depth = 5, .players = 1 + seed % 5});
    for (const Concept notion : kAllConcepts) expect_true_estimates(game, notion, 1 + seed % 7);
  }
}

TEST(Learners, EstimateTrulyWhereTilesAreFullAndShared) {
  for (const char* name :
       {"leduc_poker(rake=0.1)", "kuhn_poker(players=3,ranks=10)", "kuhn_poker(players=4)"}) {
    SCOPED_TRACE(name);
    expect_true_estimates(*make_builtin_game(name), Concept::kEfce, 2);
  }
}

TEST(Learners, GiveTheSameBitsOnEverySimdTarget) {
  Prepared prepared(*make_builtin_game("kuhn_poker(players=3,rake=0.2)"));
  for (const Portfolio::Place place : kLearners) {
    std::vector<Lottery> found;
    for (const LaneKernels& kernels : available_lane_kernels()) {
      prepared.game.kernels = &kernels;
      const std::unique_ptr<Learner> learner = prepared.learner(place);
      prepared.estimate(*learner, 10);
      found.push_back(learner->lottery());
      EXPECT_TRUE(found.back() == found.front()) << place << " " << found.size();
    }
  }
}

TEST(Learners, GiveTheSameBitsOnAnyThreads) {
  // Large enough for the flow graph.
  const Prepared prepared(*make_builtin_game("liars_dice(sides=5,rake=0.1)"), Concept::kEfcce);
  for (const Portfolio::Place place : kLearners) {
    std::vector<Lottery> found;
    for (const int threads : {1, 5}) {
      Workers(threads).execute([&] {
        const std::unique_ptr<Learner> learner = prepared.learner(place);
        EXPECT_GT(learner->work(), 120'000);
        prepared.estimate(*learner, 3);
        found.push_back(learner->lottery());
      });
    }
    EXPECT_TRUE(found[0] == found[1]) << place;
  }
}

TEST(Learners, ThoseThatCorrelateConvergeWhereSelfPlayCycles) {
  const Prepared prepared(cycling_game());
  EXPECT_GT(prepared.estimate(*prepared.learner(Portfolio::kDiscounted), 1000).violation, 1e-2);
  EXPECT_LT(prepared.estimate(*prepared.learner(Portfolio::kInLanes), 1000).violation, 1e-5);
  EXPECT_LT(prepared.estimate(*prepared.learner(Portfolio::kDynamics), 1000).violation, 5e-3);
}

TEST(Learners, SlowDynamicsConvergeInEveryConcept) {
  for (int seed = 0; seed < 12; ++seed) {
    const HistoryGame game =
        random_game(seed, {.chance = ChanceMoves::kPrivate, .depth = 5, .players = 1 + seed % 4});
    for (const Concept notion : kAllConcepts) {
      const Prepared prepared(game, notion);
      EXPECT_LT(std::ranges::max(prepared.estimate(*prepared.learner(Portfolio::kDynamics), 2048).gains),
                1e-2)
          << seed;
    }
  }
}

TEST(Portfolio, GoesOnFromItsArchiveAsIfUnbroken) {
  const GameForm form = expand_form(*make_builtin_game("goofspiel(ranks=3)"));
  const Scales scales(form);
  Portfolio unbroken(form, Concept::kEfce, scales, never_stop, admit_all);
  std::array<bool, Portfolio::kPlaces> has_run{};
  for (int iteration = 0; iteration < 4500; ++iteration) {
    unbroken.step();
    has_run[unbroken.latest()] = true;
  }
  ASSERT_EQ(std::ranges::count(has_run, true), 4);

  KeptNumbers archive;
  unbroken.archive(archive);
  archive.rewind();
  Portfolio resumed(form, Concept::kEfce, scales, never_stop, admit_all);
  resumed.archive(archive);
  for (int iteration = 0; iteration < 300; ++iteration) {
    unbroken.step();
    resumed.step();
  }
  for (std::size_t place = 0; place < Portfolio::kPlaces; ++place) {
    const auto named = static_cast<Portfolio::Place>(place);
    EXPECT_TRUE(resumed.lottery(named) == unbroken.lottery(named)) << place;
  }
}

TEST(Portfolio, GoesOnWithoutLearnersThatDoNotFit) {
  const GameForm form = expand_form(cycling_game());
  const Scales scales(form);
  bool is_full = false;
  Portfolio portfolio(form, Concept::kEfce, scales, never_stop, [&](std::uint64_t) {
    if (is_full) throw LimitError("no room");
  });
  is_full = true;
  std::string notices;
  while (portfolio.iteration() < 5000) notices += portfolio.step().notice;
  EXPECT_EQ(notices,
            "self-play is slow, but there is no room for trigger-regret dynamics: no room; "
            "self-play is slow, but there is no room for the lottery in lanes: no room");
}

TEST(OpposedBound, HoldsForAnyWeightsAndCloses) {
  // The value is 1/5, and the payoffs sum to 3.
  const GameForm form = expand_form(matrix_game({{{2, 1}, {-1, 4}}, {{-1, 4}, {1, 2}}}));
  ASSERT_TRUE(is_constant_sum(form));
  EXPECT_FALSE(is_constant_sum(expand_form(cycling_game())));
  for (const PlayerValues& weights : {PlayerValues{1, 0}, {0, 1}, {-1, 0}, {-2, -5}, {3, 3}}) {
    const double optimum = weights[0] * 0.2 + weights[1] * 2.8;
    EXPECT_NEAR(OpposedBound(form, weights)({0.2, 2.8}), optimum, 1e-13);
    // The best responses to uniform play.
    EXPECT_GE(OpposedBound(form, weights)({0.5, 3}), optimum);
  }
}

}  // namespace
}  // namespace correq
