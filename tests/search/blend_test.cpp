#include <gmock/gmock.h>
#include <hwy/targets.h>

#include "solvers/lottery/plain_judge.h"
#include "solvers/lottery/search/blend_search.h"
#include "support/profile_program.h"
#include "support/random_game.h"
#include "support/search_games.h"

namespace correq {
namespace {

constexpr std::array kBlendConcepts{Concept::kEfce, Concept::kEfcce, Concept::kNfcce};

GameForm welfare_form(const Game& game) {
  return expand_form(game, {PlayerValues::filled(game.players(), 1)});
}

SearchGame search_game(const GameForm& form, Concept notion, double unit) {
  const int players = form.player_count();
  return {form,
          notion,
          {PlayerValues::filled(players)},
          {PlayerValues::filled(players, unit), unit},
          PlayerValues::filled(players, 1e-7 * unit)};
}

BlendRows drawn_amplitudes(const SearchGame& game) {
  Draws draws;
  BlendRows amplitudes(game.sequence_count());
  for (BlendRow& row : amplitudes)
    std::ranges::generate(row, [&] { return static_cast<float>(0.2 + draws.share()); });
  return amplitudes;
}

TEST(AugmentedLagrangian, HasTheSlopeOfItsValues) {
  for (int players = 1; players <= 4; ++players) {
    const GameForm form =
        welfare_form(random_game(players, {.chance = ChanceMoves::kPrivate, .depth = 5, .players = players}));
    for (const Concept notion : kBlendConcepts) {
      const SearchGame game = search_game(form, notion, 10);
      AugmentedLagrangian function(game);
      function.set_stiffness(20, std::vector(game.triggers.size(), 1.0));
      const BlendRows point = drawn_amplitudes(game);
      BlendRows gradient(point.size());
      BlendRows moved = gradient;
      BlendRows unused = gradient;
      Work work = 0;
      // So that the centres count too.
      function.evaluate(point, gradient, work);
      function.recentre();
      function.evaluate(point, gradient, work);
      const double slope = std::sqrt(combine(moved, 1, gradient, 0, gradient, gradient));
      const auto value_at = [&](double distance) {
        combine(moved, 1, point, distance / slope, gradient, gradient);
        return function.evaluate(moved, unused, work);
      };
      EXPECT_NEAR((value_at(0.01) - value_at(-0.01)) / 0.02, slope, 0.01 * slope) << players;
    }
  }
}

TEST(AugmentedLagrangian, RoundsAlikeOnEveryTarget) {
  const GameForm form = welfare_form(random_types(1, 3, 2, 3));
  const SearchGame game = search_game(form, Concept::kEfce, 50);
  std::vector<std::pair<double, std::uint64_t>> results;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target | HWY_STATIC_TARGET);
    BlendRows gradient(game.sequence_count());
    Work work = 0;
    const double value = AugmentedLagrangian(game).evaluate(drawn_amplitudes(game), gradient, work);
    results.emplace_back(value + combine(gradient, 0.3, gradient, 0.1, gradient, gradient),
                         hash_items(gradient));
  }
  hwy::SetSupportedTargetsForTest(0);
  EXPECT_THAT(results, testing::Each(results.front()));
}

TEST(BlendSearch, SlowlyFindsAnEquilibriumNearTheBest) {
  const GameForm form = welfare_form(random_types(2, 3, 2, 3));
  for (const Concept notion : kBlendConcepts) {
    const SearchGame game = search_game(form, notion, 50);
    BlendSearch search(game, {});
    double best = 0;
    while (!search.has_ended()) {
      const std::optional<Lottery> found = search.advance();
      if (!found) continue;
      const Evaluation judged = judge_lottery(form, notion, *found);
      if (judged.violation < 5e-6) best = std::max(best, judged.objective);
    }
    const double optimum = optimum_over_profiles(form, notion);
    EXPECT_NEAR(best, optimum, 1e-3 * optimum);
  }
}

}  // namespace
}  // namespace correq
