#include "run/methods/best.h"

#include <gtest/gtest.h>

#include "run/problem/survey.h"
#include "support/example_games.h"

namespace correq {
namespace {

// A prisoner's dilemma, whose only equilibrium has a welfare of 2.
class BestOfADilemma : public testing::Test {
 protected:
  // Both cooperate with this probability, which adds four times as much to the welfare.
  static Candidate cooperation(double probability) {
    const Strategy strategy{1, 1 - probability, probability};
    return candidate_of(std::make_shared<const Lottery>(Lottery{{{1, {strategy, strategy}}}}));
  }

  double objective() const { return best.leader()->evaluation.objective; }

  const HistoryGame game = matrix_game({{{1, 1}, {4, 0}}, {{0, 4}, {3, 3}}});
  const Options options{.method = Method::kLottery, .tolerance = 1e-5, .threads = 1, .welfare = true};
  Supervisor supervisor{options, {}};
  const Problem problem = survey(game, options, {}, supervisor);
  const Referee referee{problem, accuracy_of(options, 2), supervisor};
  Best best{referee};
};

TEST_F(BestOfADilemma, BeginsWithTheBestLeafAndOnlyTightens) {
  EXPECT_EQ(best.leader(), nullptr);
  EXPECT_EQ(best.bound(), 6);
  for (const std::optional<double> bound : {{3.0}, {4.0}, {NAN}, std::optional<double>()})
    best.tighten(bound);
  EXPECT_EQ(best.bound(), 3);
}

TEST_F(BestOfADilemma, PrefersAnEquilibriumToAnyHigherScore) {
  best.offer(cooperation(0.5));
  EXPECT_FALSE(best.has_equilibrium());
  best.offer(cooperation(0));
  best.offer(cooperation(1));
  EXPECT_TRUE(best.has_equilibrium());
  EXPECT_EQ(objective(), 2);
}

TEST_F(BestOfADilemma, DropsAnAnswerThatOwesItsLeadToViolations) {
  best.offer(cooperation(5e-6));
  EXPECT_TRUE(best.has_equilibrium());
  best.offer(cooperation(0));
  EXPECT_EQ(objective(), 2);
}

TEST_F(BestOfADilemma, ClosesWithAnotherMethodsBound) {
  best.offer(cooperation(0));
  EXPECT_FALSE(best.leader()->passes());
  best.tighten(2);
  EXPECT_TRUE(best.leader()->passes());
}

TEST_F(BestOfADilemma, BelievesNoEstimate) {
  Candidate boast = cooperation(1);
  boast.estimate.violation = 0;
  EXPECT_EQ(best.offer(boast).evaluation.violation, 1);
  EXPECT_FALSE(best.has_equilibrium());
}

}  // namespace
}  // namespace correq
