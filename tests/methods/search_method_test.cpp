// Whole solves by the searches and the relaxation.
#include <gmock/gmock.h>

#include "correq/solve.h"
#include "games/catalog/registry.h"
#include "support/brute_force.h"
#include "support/heard.h"
#include "support/profile_program.h"
#include "support/random_game.h"
#include "support/search_games.h"

namespace correq {
namespace {

using testing::HasSubstr;

Options searching(const Game& game, Concept notion, bool is_welfare = true) {
  Options options{.solution_concept = notion, .method = Method::kLottery, .tolerance = 1e-6, .threads = 1};
  options.weights.assign(game.players(), is_welfare ? 1 : 0);
  options.weights[0] = 1;
  return options;
}

Result expect_optimum(const Game& game, const Options& options, double optimum) {
  Result result = solve(game, options);
  const double accuracy = 1e-6 * (1 + std::abs(optimum));
  EXPECT_THAT(result.status, testing::AnyOf(Status::kConverged, Status::kUnproven));
  EXPECT_GE(result.bound, optimum - accuracy);
  EXPECT_LE(result.violation, 1e-6);
  EXPECT_NEAR(result.objective.value_or(NAN), optimum, accuracy);
  return result;
}

void expect_agreement(const Game& game) {
  const GameForm form = expand_form(game, {PlayerValues::filled(game.players(), 1)});
  for (const Concept notion : kAllConcepts)
    expect_optimum(game, searching(game, notion), optimum_over_profiles(form, notion));
}

TEST(Search, SlowlyAgreesWithAllProfilesOfRandomTrees) {
  for (int seed = 0, tried = 0; tried < 24; ++seed) {
    SCOPED_TRACE(seed);
    const HistoryGame game = random_game(seed, {.chance = ChanceMoves::kPrivate, .players = 1 + tried % 4});
    if (count_profiles(expand_form(game)) > 1000) continue;
    expect_agreement(game);
    ++tried;
  }
}

TEST(Search, AgreesWithAllProfilesUnderPrivateTypes) { expect_agreement(random_types(0, 3, 2, 2)); }

TEST(Search, SlowlyAgreesWithAllProfilesOfTables) {
  for (int players = 3; players <= 6; ++players)
    expect_agreement(random_types(players, players, 1, players < 5 ? 3 : 2));
}

// The best equilibria of these use threats of about one draw in a billion.
TEST(Search, SlowlyAgreesWithAllProfilesBesideForbiddenOutcomes) {
  expect_agreement(random_types(3, 3, 1, 4, 8));
  for (const int seed : {8, 10}) {
    SCOPED_TRACE(seed);
    expect_agreement(random_types(seed, 3, 2, 2, 10));
  }
}

TEST(Search, SlowlyClosesOnAuctionsAndGoofspiel) {
  const auto expect_closed = [](const Game& game, bool is_welfare, Concept notion, double optimum) {
    EXPECT_EQ(expect_optimum(game, searching(game, notion, is_welfare), optimum).status, Status::kConverged);
  };
  expect_closed(sealed_auction(2, 10), true, Concept::kEfce, 3.735);
  expect_closed(sealed_auction(3, 3), true, Concept::kNfcce, 1.266203704);
  expect_closed(*make_builtin_game("goofspiel(ranks=3,players=3)"), false, Concept::kEfce, 3.735046738);
}

TEST(Search, SlowlyKeepsTheLearnersAnswerAndSaysWhyIfTheGameIsTooLarge) {
  // The first action pays the chooser 1, and the second pays the other 3.
  const HistoryGame dilemma([](const History& history) {
    if (history.size() < 2)
      return Node::decision(static_cast<int>(history.size()), 0, history.empty() ? 12'000 : 2);
    const auto pay = [&](int own, int other) {
      return (history[own] == 0 ? 1 : 0) + (history[other] == 1 ? 3 : 0);
    };
    return Node::end(pay(0, 1), pay(1, 0));
  });
  Heard heard;
  const Result result = solve(dilemma, searching(dilemma, Concept::kEfce), heard.hooks());
  EXPECT_THAT(result.status, testing::AnyOf(Status::kConverged, Status::kUnproven));
  EXPECT_NEAR(result.objective.value_or(NAN), 2, 1e-4);
  EXPECT_GE(result.bound, 2);
  EXPECT_THAT(heard.notices, HasSubstr("the search by columns is left out: it takes at most"));
}

TEST(Search, FindsTheSameLotteryOnAnyNumberOfThreads) {
  const HistoryGame game = random_types(4, 3, 2, 2);
  Options options = searching(game, Concept::kEfce);
  const Result alone = solve(game, options);
  options.threads = 3;
  const Result together = solve(game, options);
  EXPECT_EQ(together.digest, alone.digest);
  EXPECT_EQ(together.bound, alone.bound);
}

}  // namespace
}  // namespace correq
