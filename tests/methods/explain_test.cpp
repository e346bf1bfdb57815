#include "run/queries/explain.h"

#include <gmock/gmock.h>

#include <sstream>

#include "run/queries/export_equilibrium.h"
#include "run/queries/game_files.h"
#include "support/errors.h"
#include "support/heard.h"
#include "support/random_table.h"
#include "support/scratch_folder.h"
#include "support/small_games.h"

namespace correq {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr const char* kExplainedSheriff = "sheriff(items=3,max_bribe=2,rounds=1)";

double sum_of_prices(const Explanation& explanation) {
  double sum = 0;
  for (const BindingTrigger& trigger : explanation.triggers) sum += trigger.price.value_or(NAN);
  return sum;
}

void expect_prices_predict(const HistoryGame& game, Options options, double accuracy) {
  constexpr double kStep = 1e-6;
  const correq::Run run = start_run({options, std::make_shared<HistoryGame>(game)});
  const double total = sum_of_prices(explain(run.equilibrium, kMaxExplained));
  options.epsilon += kStep;
  const double rise = (solve(game, options).bound.value_or(NAN) - run.result.bound.value_or(NAN)) / kStep;
  EXPECT_NEAR(total, rise, accuracy * (1 + rise));
}

TEST(Explain, PricesAddUpToTheRiseWithASmallEpsilon) {
  for (const int players : {2, 3}) {
    int count = 0;
    for_random_games(players, 24, [&](const HistoryGame& game, const Goal&, const GameForm&) {
      const Concept notion = std::array{Concept::kEfce, Concept::kEfcce, Concept::kNfcce}.at(++count % 3);
      expect_prices_predict(
          game,
          {.solution_concept = notion, .threads = 1, .welfare = count % 2 == 0, .maxmin = count % 2 != 0},
          1e-4);
    });
  }
  for (std::uint64_t seed = 1; seed <= 6; ++seed)
    expect_prices_predict(random_arrays(seed, {6, 5, 6}).game(),
                          {.threads = 1, .welfare = true, .epsilon = 0.01}, 1e-4);
}

TEST(Explain, AConditionsPriceIsTheRiseWhenItIsEased) {
  for (const Method method : {Method::kLp, Method::kRegret}) {
    const auto with = [&](const char* condition) {
      return solve(
          {.game = kExplainedSheriff, .method = method, .weights = {1, 0}, .require = {condition, "u1>=0"}});
    };
    const Result result = with("2 u2 >= 3");
    EXPECT_NEAR(result.conditions.at(0).price.value_or(NAN),
                (with("2 u2 >= 2.99").bound.value_or(NAN) - result.bound.value_or(NAN)) / 0.01, 1e-2);
    EXPECT_NEAR(result.conditions.at(1).price.value_or(NAN), 0, 1e-6);
  }
}

TEST(Explain, PlaysAndGainsAreThoseThatVerifyFinds) {
  for (const int players : {2, 3}) {
    int count = 0;
    for_random_games(players, 18, [&](const HistoryGame& game, const Goal&, const GameForm&) {
      const Concept notion = std::array{Concept::kEfce, Concept::kEfcce, Concept::kNfcce}.at(++count % 3);
      const Options options{.solution_concept = notion, .threads = 1, .welfare = true, .epsilon = 0.05};
      const correq::Run run = start_run({options, std::make_shared<HistoryGame>(game)});
      const Explanation found = explain(run.equilibrium, kMaxExplained);
      double total = 0;
      double payoff = 0;
      for (const LikelyPlay& play : found.outcomes) {
        total += play.probability;
        payoff += play.probability * play.payoffs.back();
      }
      EXPECT_NEAR(total, 1, 1e-12);
      EXPECT_NEAR(payoff, run.result.all_payoffs.back(), 1e-9);
      EXPECT_TRUE(std::ranges::is_sorted(found.outcomes, std::greater(), &LikelyPlay::probability));
      EXPECT_DOUBLE_EQ(explain(run.equilibrium, 1).outcomes.at(0).probability, found.outcomes[0].probability);
      // A trigger that has a price binds.
      for (const BindingTrigger& trigger : found.triggers)
        EXPECT_NEAR(trigger.gain, 0.05, 1e-7) << trigger.words;
      EXPECT_THAT(found.picture, HasSubstr("</svg>"));
    });
  }
}

TEST(Explain, NamesSheriffsThreatByEitherMethodAndFromTheFolder) {
  for (const Method method : {Method::kLp, Method::kRegret}) {
    const ScratchFolder scratch;
    const correq::Run run =
        start_run({{.game = kExplainedSheriff, .method = method, .out = scratch.path(), .welfare = true}});
    const Explanation found = explain_run(scratch.path(), 30);
    EXPECT_EQ(explanation_json(found), explanation_json(explain(run.equilibrium, 30)));
    const auto loaded = std::ranges::find(
        found.outcomes, std::vector<std::string>{"load 3", "bribe 2", "pass"}, &LikelyPlay::moves);
    ASSERT_NE(loaded, found.outcomes.end());
    EXPECT_NEAR(loaded->probability, 17.0 / 79, 1e-4);
    EXPECT_THAT(loaded->payoffs, ElementsAre(13, 2));
    const auto tempted = std::ranges::find_if(found.triggers, [](const BindingTrigger& one) {
      return one.words.starts_with("Smuggler, told 'load 1' at 'start', could play 'load 3'");
    });
    ASSERT_NE(tempted, found.triggers.end());
    EXPECT_THAT(tempted->words, HasSubstr("but Sheriff plays 'inspect' (0."));
    EXPECT_NEAR(tempted->price.value_or(NAN), 210.0 / 79, 1e-2);
    EXPECT_NEAR(tempted->probability, 62.0 / 79, 1e-4);
  }
}

TEST(Explain, OpensTheRunsOfEveryFormat) {
  for (const char* name : {"run-v1", "run-v2", "run-v3", "run-v3-players", "run-v3-anchored", "run-v3-exact",
                           "run-v3-table", "run-v4", "run-v4-ranks"}) {
    const Explanation found = explain_run(std::string(CORREQ_SOURCE_DIR "/tests/data/") + name, 3);
    EXPECT_GT(found.outcomes.at(0).probability, 0) << name;
    EXPECT_TRUE(name != std::string("run-v3-anchored") || found.has_prices);
    EXPECT_TRUE(name != std::string("run-v3-exact") || !found.has_prices);
  }
}

// Player 1 enters or stays out, player 2 goes on or stops, and player 3 has the last word.
TEST(Mediator, TellsAThreatFromArbitraryAdvice) {
  const HistoryGame game =
      HistoryGame([](const History& moves) {
        const bool has_ended = moves.size() == 3 || (!moves.empty() && moves.back() == 0);
        return has_ended ? Node::end(0, 0) : Node::decision(static_cast<int>(moves.size()), 0, 2);
      }).with_players(3, [](const History& moves, int) { return moves.size() == 1 ? 1.0 : 0.0; });
  const GameForm form = expand_form(game);
  const Lottery stay_out{{{1, {{1, 1, 0}, {1, 1, 0}, {1, 0.5, 0.5}}}}};
  const auto roles = [&](const Goal& goal) {
    std::vector<AdviceRole> found;
    for (const auto& sets : make_lottery_mediator(game, form, stay_out, never_stop, goal).sets)
      found.push_back(sets.at(0).role);
    return found;
  };
  using enum AdviceRole;
  EXPECT_THAT(roles({}), ElementsAre(kPlay, kThreat, kArbitrary));
  EXPECT_THAT(roles({.committed = {0}}), ElementsAre(kPlay, kArbitrary, kArbitrary));
}

TEST(Mediator, InPlayIsConditionalOnPlayReachingTheSet) {
  const Mediator mediator =
      mediator_of(start_run({{.game = kExplainedSheriff, .welfare = true}}).equilibrium);
  const MediatorSet& after_two = mediator.sets[1].at(2);
  ASSERT_EQ(after_two.label, "bribe 2");
  EXPECT_GT(after_two.actions[1].probability, 0.5);
  EXPECT_EQ(after_two.actions[1].in_play, 0);
  EXPECT_EQ(mediator.sets[0].at(1).role, AdviceRole::kArbitrary);
  EXPECT_FALSE(mediator.sets[0].at(1).actions[0].in_play);
}

TEST(Explain, AStoredGameOfYourOwnKeepsItsPrices) {
  const ScratchFolder scratch;
  const HistoryGame chicken = matrix_game({{{6, 6}, {2, 7}}, {{7, 2}, {0, 0}}});
  solve(chicken, {.out = scratch / "two", .welfare = true});
  solve(chicken_with_bystander(-5), {.out = scratch / "three", .weights = {1, 0, 1}});
  for (const char* name : {"two", "three"}) {
    for (int call = 0; call < 2; ++call) {
      EXPECT_NEAR(explain_run(scratch / name, 1).triggers.at(0).price.value_or(NAN), 0.75, 1e-9) << name;
      resume(scratch / name, {{"tolerance", "1e-3"}});
    }
  }
}

}  // namespace
}  // namespace correq
