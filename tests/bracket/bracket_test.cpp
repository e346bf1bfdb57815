#include "solvers/lottery/search/bracket.h"

#include <gmock/gmock.h>
#include <tbb/task_arena.h>

#include <atomic>

#include "bracket/search_games.h"
#include "games/catalog/registry.h"
#include "solvers/lottery/plain_judge.h"
#include "support/profile_program.h"
#include "support/random_game.h"

namespace correq {
namespace {

constexpr std::array kConcepts{Concept::kEfce, Concept::kEfcce, Concept::kNfcce};

bool always() { return true; }

GameForm form_of(const Game& game, bool is_welfare = true) {
  PlayerValues weights = PlayerValues::filled(game.players(), is_welfare ? 1 : 0);
  weights[0] = 1;
  return expand_form(game, {weights});
}

void exhaust(Bracket& bracket) {
  while (!bracket.is_exhausted()) bracket.step(always);
}

// Returns the bound.
double expect_optimum(const Game& game, const GameForm& form, Concept notion, double optimum) {
  Bracket bracket(game, form, notion);
  exhaust(bracket);
  const double accuracy = 1e-6 * (1 + std::abs(optimum));
  EXPECT_GE(bracket.bound(), optimum - accuracy);
  const Evaluation judged =
      bracket.best() ? Evaluation(judge_lottery(form, notion, *bracket.best())) : Evaluation{1};
  EXPECT_LE(judged.violation, 1e-6);
  EXPECT_NEAR(judged.objective, optimum, accuracy);
  return bracket.bound();
}

void expect_agreement(const Game& game) {
  const GameForm form = form_of(game);
  if (count_profiles(form) > 1000) return;
  for (const Concept notion : kConcepts)
    expect_optimum(game, form, notion, optimum_over_profiles(form, notion));
}

// Each chooses among that many; the first action pays the chooser 1, and the second pays the other 3.
HistoryGame dilemma(int actions) {
  return HistoryGame([=](const History& history) {
    if (history.size() < 2)
      return Node::decision(static_cast<int>(history.size()), 0, history.empty() ? actions : 2);
    const auto pay = [&](int own, int other) {
      return (history[own] == 0 ? 1 : 0) + (history[other] == 1 ? 3 : 0);
    };
    return Node::end(pay(0, 1), pay(1, 0));
  });
}

// Both play their second action with this probability, and otherwise their first.
Lottery cooperation(const GameForm& form, double probability) {
  Lottery lottery{{{1, {}}}};
  for (const PlayerTree& tree : form.players) {
    Strategy& strategy =
        lottery.profiles[0].strategies.emplace_back(Strategy{1, 1 - probability, probability});
    strategy.resize(tree.sequence_count());
  }
  return lottery;
}

TEST(Bracket, SlowlyAgreesWithAllProfilesOfRandomTrees) {
  for (int seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    expect_agreement(random_game(seed, {.chance = ChanceMoves::kPrivate, .players = 1 + seed % 4}));
  }
}

TEST(Bracket, AgreesWithAllProfilesUnderPrivateTypes) { expect_agreement(random_types(0, 3, 2, 2)); }

TEST(Bracket, SlowlyAgreesWithAllProfilesOfTables) {
  for (int players = 3; players <= 6; ++players)
    expect_agreement(random_types(players, players, 1, players < 5 ? 3 : 2));
}

// The best equilibria of these use threats of about one draw in a billion.
TEST(Bracket, SlowlyAgreesWithAllProfilesBesideForbiddenOutcomes) {
  expect_agreement(random_types(3, 3, 1, 4, 8));
  for (const int seed : {8, 10}) {
    SCOPED_TRACE(seed);
    expect_agreement(random_types(seed, 3, 2, 2, 10));
  }
}

TEST(Bracket, SlowlyClosesOnAuctionsAndGoofspiel) {
  const auto expect_closed = [](const Game& game, bool is_welfare, Concept notion, double optimum) {
    EXPECT_NEAR(expect_optimum(game, form_of(game, is_welfare), notion, optimum), optimum, 1e-6);
  };
  expect_closed(sealed_auction(2, 10), true, Concept::kEfce, 3.735);
  expect_closed(sealed_auction(3, 3), true, Concept::kNfcce, 1.266203704);
  expect_closed(*make_builtin_game("goofspiel(ranks=3,players=3)"), false, Concept::kEfce, 3.735046738);
}

TEST(Bracket, TakesAnOfferOnlyIfItIsAnEquilibrium) {
  const HistoryGame game = dilemma(2);
  const GameForm form = form_of(game);
  Bracket bracket(game, form, Concept::kEfce);
  bracket.offer(cooperation(form, 1e-3));
  EXPECT_EQ(bracket.best(), nullptr);
  bracket.offer(cooperation(form, 0));
  const std::shared_ptr<const Lottery> best = bracket.best();
  EXPECT_NE(best, nullptr);
  bracket.offer(cooperation(form, 0));
  EXPECT_EQ(bracket.best(), best);
}

TEST(Bracket, ReplacesAnOfferThatOwesItsLeadToViolations) {
  const HistoryGame game = dilemma(2);
  const GameForm form = form_of(game);
  Bracket bracket(game, form, Concept::kEfce);
  bracket.offer(cooperation(form, 1e-6));
  ASSERT_NE(bracket.best(), nullptr);
  exhaust(bracket);
  EXPECT_EQ(judge_lottery(form, Concept::kEfce, *bracket.best()).objective, 2);
}

TEST(Bracket, SlowlyEndsWithTheOfferIfTheGameIsTooLarge) {
  const HistoryGame game = dilemma(12'000);
  const GameForm form = form_of(game);
  Bracket bracket(game, form, Concept::kEfce);
  bracket.offer(cooperation(form, 0));
  const std::shared_ptr<const Lottery> offered = bracket.best();
  ASSERT_NE(offered, nullptr);
  exhaust(bracket);
  EXPECT_EQ(bracket.best(), offered);
  EXPECT_GE(bracket.bound(), 2);
}

TEST(Bracket, EndsWithAValidBoundIfMemoryIsRefused) {
  const HistoryGame game = dilemma(2);
  const GameForm form = form_of(game);
  Bracket bracket(game, form, Concept::kEfce, never_stop,
                  [](std::uint64_t) { throw LimitError("no memory"); });
  exhaust(bracket);
  EXPECT_EQ(bracket.best(), nullptr);
  EXPECT_GE(bracket.bound(), 2);
}

TEST(Bracket, PassesOnWhatThePollThrows) {
  const HistoryGame game = sealed_auction(3, 3);
  const GameForm form = form_of(game);
  std::atomic<int> polls = 0;
  Bracket bracket(game, form, Concept::kNfcce, [&] {
    if (++polls > 5) throw std::domain_error("stop");
  });
  EXPECT_THROW(exhaust(bracket), std::domain_error);
}

TEST(Bracket, FindsTheSameLotteryOnAnyNumberOfThreads) {
  const HistoryGame game = random_types(4, 3, 2, 2);
  const GameForm form = form_of(game);
  const auto result_on = [&](int threads) {
    return tbb::task_arena(threads).execute([&] {
      Bracket bracket(game, form, Concept::kEfce);
      exhaust(bracket);
      return std::pair(judge_lottery(form, Concept::kEfce, *bracket.best()).digest, bracket.bound());
    });
  };
  EXPECT_EQ(result_on(1), result_on(2));
}

}  // namespace
}  // namespace correq
