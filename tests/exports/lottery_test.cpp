#include <gmock/gmock.h>

#include <map>
#include <sstream>

#include "compile/polytope/connections.h"
#include "games/forms/expand.h"
#include "judge/verify/verify.h"
#include "results/exports/lottery_profiles.h"
#include "results/exports/mediator_text.h"
#include "results/exports/plan_export.h"
#include "solvers/lottery/plain_judge.h"
#include "support/brute_force.h"
#include "support/errors.h"
#include "support/example_games.h"
#include "support/random_game.h"
#include "support/random_lottery.h"

namespace correq {
namespace {

struct DrawnGame {
  DrawnGame(int seed, int players, ChanceMoves chance = ChanceMoves::kPrivate)
      : game(random_game(seed, {.chance = chance, .depth = 5, .players = players})), form(expand_form(game)) {
    std::mt19937_64 random(seed);
    lottery = random_lottery(form, 1 + seed % 5, 0.4, random);
  }

  std::string mixture(Concept notion, const MixtureLimits& limits = {}) const {
    std::ostringstream out;
    MixtureWriter writer(out);
    const auto add = [&](const Mixture::Profile& profile) { writer.add(profile); };
    for_each_lottery_profile(game, form, lottery, notion, add, never_stop, admit_all, limits);
    writer.finish();
    return out.str();
  }

  std::string sample(std::uint64_t count, std::uint64_t seed) const {
    std::ostringstream out;
    write_lottery_sample(out, game, form, lottery, count, seed);
    return out.str();
  }

  void expect_same_figures(const std::string& text, Concept notion) const {
    const Judgement expected = judge_lottery(form, notion, lottery, {PlayerValues::filled(game.players())});
    const Verdict verdict = verify_text(game, text, "export", notion);
    EXPECT_FALSE(verdict.notice);
    EXPECT_THAT(verdict.payoffs, testing::Pointwise(testing::DoubleNear(1e-9), expected.payoffs));
    EXPECT_THAT(verdict.violations, testing::Pointwise(testing::DoubleNear(1e-9), expected.violations));
    EXPECT_THAT(verdict.gains, testing::Pointwise(testing::DoubleNear(1e-9), expected.gains));
  }

  HistoryGame game;
  GameForm form;
  Lottery lottery;
};

bool has_lists(const std::string& mixture) {
  return mixture.find(": [0") != std::string::npos || mixture.find(": [1") != std::string::npos;
}

TEST(LotteryMixture, HasTheLotterysFiguresForAnyNumberOfPlayers) {
  int with_lists = 0;
  for (int seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    const DrawnGame drawn(seed, std::array{1, 3, 4}[seed % 3]);
    const std::string text = drawn.mixture(Concept::kEfce);
    for (const Concept notion : kAllConcepts) drawn.expect_same_figures(text, notion);
    with_lists += has_lists(text) ? 1 : 0;
  }
  EXPECT_GT(with_lists, 20);
}

TEST(LotteryMixture, SlowHasPositionsAloneForTwoPlayersWithinTheLimits) {
  int with_triangles = 0;
  int with_lists = 0;
  for (int seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    const DrawnGame drawn(seed, 2);
    with_triangles += take_census(expand(drawn.game, ForcedMoves::kRemove)).triangle ? 1 : 0;
    for (const Concept notion : kAllConcepts) {
      const std::string text = drawn.mixture(notion);
      EXPECT_FALSE(has_lists(text));
      drawn.expect_same_figures(text, notion);
    }
    const std::string limited = drawn.mixture(
        Concept::kEfce, seed % 2 == 0 ? MixtureLimits{.entries = 1} : MixtureLimits{.choices = 1});
    drawn.expect_same_figures(limited, Concept::kEfce);
    with_lists += has_lists(limited) ? 1 : 0;
  }
  EXPECT_GT(with_triangles, 5);
  EXPECT_GT(with_lists, 40);
}

TEST(LotteryMixture, KeepsListsWherePeelingWouldDropARareDisaster) {
  const HistoryGame game = matrix_game({{{1, 0}, {2, 0}, {3, 0}}, {{4, 0}, {5, 0}, {-1e15, 0}}});
  const auto exported = [&](double slip) {
    Mixture mixture;
    for_each_lottery_profile(game, expand_form(game), {{{1, {{1, 0.5, 0.5}, {1, 0.5, 0.5 - slip, slip}}}}},
                             Concept::kEfce,
                             [&](const Mixture::Profile& profile) { mixture.profiles.push_back(profile); });
    return mixture;
  };
  EXPECT_NEAR(verify_mixture(game, exported(1e-14), Concept::kEfce).payoffs[0], 3 - 5, 1e-9);
  EXPECT_EQ(exported(0).profiles.size(), 4);
}

TEST(LotteryPlan, HasTheLotterysFiguresForTwoPlayersAndIsRefusedForOthers) {
  for (int seed = 0; seed < 20; ++seed) {
    SCOPED_TRACE(seed);
    const DrawnGame drawn(seed, 2, ChanceMoves::kPublic);
    std::ostringstream out;
    write_lottery_plan(out, drawn.game, drawn.form, drawn.lottery);
    for (const Concept notion : kAllConcepts) drawn.expect_same_figures(out.str(), notion);

    const DrawnGame hidden(seed, 2);
    std::uint64_t rows = 0;
    for_each_lottery_entry(hidden.game, hidden.form, hidden.lottery, [&](const PlanEntry&) { ++rows; });
    EXPECT_EQ(rows, take_census(expand(hidden.game, ForcedMoves::kRemove)).relevant_pairs);
  }
  const DrawnGame three(1, 3);
  std::ostringstream out;
  EXPECT_THAT(error_of([&] { write_lottery_plan(out, three.game, three.form, three.lottery); }),
              testing::EndsWith("this game has 3; export the mixture instead"));
  EXPECT_EQ(out.str(), "");
}

TEST(LotterySample, SlowFollowsTheMediator) {
  constexpr int kDraws = 3000;
  for (int seed = 1; seed < 5; ++seed) {
    const DrawnGame drawn(seed, seed);
    const std::string text = drawn.sample(kDraws, 7);
    EXPECT_FALSE(has_lists(text));
    const Mixture sample = parse_mixture(text, "sample", seed);
    const Mediator mediator = make_lottery_mediator(drawn.game, drawn.form, drawn.lottery);
    for (int player = 0; player < seed; ++player) {
      std::map<std::pair<std::int64_t, Index>, double> shares;
      for (const Mixture::Profile& profile : sample.profiles) {
        for (const Mixture::Choice& choice : profile.strategies[player])
          shares[{choice.infoset, choice.action}] += 1.0 / kDraws;
      }
      for (const MediatorSet& set : mediator.sets[player]) {
        for (Index action = 0; action < set.actions.size(); ++action)
          EXPECT_NEAR((shares[{set.number, action + 1}]), set.actions[action].overall, 0.04);
      }
    }
  }
}

// Three players each pick one of two actions, unseen, but the third only after the first one's second.
HistoryGame three_doors() {
  return HistoryGame([](const History& history) {
           const bool has_ended = history.size() == 3 || (history.size() == 2 && history[0] == 0);
           return has_ended ? Node::end() : Node::decision(int(history.size()), 0, 2);
         })
      .with_players(3, [](const History&, int) { return 0; });
}

const Lottery kThreeDoors{
    {{0.75, {{1, 1, 0}, {1, 1, 0}, {1, 0.2, 0.8}}}, {0.25, {{1, 0, 1}, {1, 0, 1}, {1, 1, 0}}}}};

TEST(LotterySample, DependsOnItsSeedAndDrawsWholeProfiles) {
  const HistoryGame game = three_doors();
  const auto sample = [&](std::uint64_t seed) {
    std::ostringstream out;
    write_lottery_sample(out, game, expand_form(game), kThreeDoors, 40, seed);
    return out.str();
  };
  EXPECT_EQ(sample(1), sample(1));
  EXPECT_NE(sample(1), sample(2));
  for (const Mixture::Profile& profile : parse_mixture(sample(1), "sample", 3).profiles)
    EXPECT_EQ(profile.strategies[0][0].action, profile.strategies[1][0].action);
}

TEST(LotteryText, ShowsTablesAndDraws) {
  const HistoryGame game = three_doors();
  const auto text = [&](const Lottery& lottery) {
    std::ostringstream out;
    write_lottery_text(out, game, expand_form(game), lottery, Concept::kEfce);
    return out.str();
  };
  EXPECT_THAT(text(kThreeDoors), testing::EndsWith(R"(Player 3
  set  reached  action  in play  probability  overall
  1     0.2500  1        1.0000       0.4000   0.4000
                2        0.0000       0.6000   0.6000

The mediator draws one profile, and tells each player only the move at hand:
  0.7500  Player 1: action 1
          Player 2: action 1
          Player 3: action 1 (0.2000) or action 2 (0.8000)
  0.2500  Player 1: action 2
          Player 2: action 2
          Player 3: action 1
)"));
  EXPECT_THAT(text({{{1, kThreeDoors.profiles[0].strategies}}}),
              testing::HasSubstr("No correlation is needed"));
}

}  // namespace
}  // namespace correq
