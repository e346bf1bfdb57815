#include "solvers/lottery/search/twins.h"

#include <gmock/gmock.h>

#include "games/catalog/registry.h"
#include "solvers/lottery/plain_judge.h"
#include "solvers/lottery/search/draws.h"
#include "support/search_games.h"

namespace correq {
namespace {

GameForm leduc_form() {
  return expand_form(*make_builtin_game("leduc_poker(rake=0.1)"), {PlayerValues{1, 1}});
}

Lottery drawn_lottery(const GameForm& form) {
  Draws draws;
  Lottery lottery{{{0.25, {}}, {0.75, {}}}};
  for (Lottery::Profile& profile : lottery.profiles) {
    for (const PlayerTree& tree : form.players) {
      std::vector<double> sizes(tree.sequence_count());
      std::ranges::generate(sizes, [&] { return draws.share(); });
      profile.strategies.push_back(strategy_of(tree, sizes));
    }
  }
  return lottery;
}

TEST(Twins, MergeTheSuitsOfLeducPoker) {
  const GameForm form = merge_twins(leduc_form()).value_or(MergedTwins{}).form;
  // The sizes of the game when it is written without suits.
  ASSERT_EQ(form.leaf_count(), 1116U);
  EXPECT_EQ(form.players[0].infoset_count() + form.players[1].infoset_count(), 288U);
}

TEST(Twins, AreAbsentFromRandomPayoffs) { EXPECT_FALSE(merge_twins(expand_form(random_types(1, 3, 2, 3)))); }

TEST(Twins, AreToldApartByTheObjective) {
  const HistoryGame game([](const History& history) {
    if (history.empty()) return Node::chance(2);
    return history.size() == 1 ? Node::decision(0, history[0], 2) : Node::end(history[1], 0);
  });
  EXPECT_TRUE(merge_twins(expand_form(game, {{}, std::vector{0.0, 1.0, 0.0, 1.0}})));
  EXPECT_FALSE(merge_twins(expand_form(game, {{}, std::vector{0.0, 1.0, 1.0, 0.0}})));
}

TEST(Twins, KeepALotterysObjectiveAndWholeGains) {
  const GameForm whole = leduc_form();
  const MergedTwins twins = merge_twins(whole).value_or(MergedTwins{});
  const Lottery lottery = drawn_lottery(twins.form);
  const Lottery spread = twins.spread(lottery);
  for (const Concept notion : {Concept::kEfce, Concept::kEfcce, Concept::kNfcce}) {
    const Evaluation expected = judge_lottery(whole, notion, spread);
    for (const Lottery& merged : {lottery, twins.merge(spread, whole)}) {
      const Evaluation found = judge_lottery(twins.form, notion, merged);
      EXPECT_NEAR(found.objective, expected.objective, 1e-12);
      EXPECT_THAT(found.gains, testing::Pointwise(testing::DoubleNear(1e-12), expected.gains));
    }
  }
}

}  // namespace
}  // namespace correq
