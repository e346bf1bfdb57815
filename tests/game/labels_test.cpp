#include "games/forms/labels.h"

#include <gmock/gmock.h>

#include "games/forms/expand.h"
#include "support/random_game.h"

namespace correq {
namespace {

TEST(Labels, FollowTheFormsSetsAndLeaves) {
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    const HistoryGame game = random_game(seed, {.chance = ChanceMoves::kPrivate});
    const SequenceForm form = expand(game, ForcedMoves::kRemove);
    const GameLabels labels = collect_labels(game, form);
    for (int player = 0; player < 2; ++player) {
      ASSERT_EQ(labels[player].size(), form.players[player].infoset_count());
      for (Index set = 0; set < labels[player].size(); ++set) {
        EXPECT_EQ(labels[player][set].number, set + 1);
        EXPECT_EQ(labels[player][set].actions.size(), form.players[player].infosets[set].actions);
      }
    }

    std::size_t leaf = 0;
    for_each_leaf(game, [&](const std::vector<std::string>& actions, std::span<const double> payoffs) {
      const std::unique_ptr<Cursor> cursor = game.start();
      for (const std::string& action : actions) cursor->play(std::stoi(action) - 1);
      EXPECT_EQ(cursor->node().turn, Turn::kEnd);
      EXPECT_THAT(cursor->node().payoffs, testing::ElementsAreArray(payoffs));
      EXPECT_THAT(form.outcomes[form.leaves.at(leaf++).outcome].payoffs, testing::ElementsAreArray(payoffs));
    });
    EXPECT_EQ(leaf, form.leaves.size());
  }
}

TEST(Labels, FollowTheFormOfAnyNumberOfPlayers) {
  for (int seed = 0; seed < 20; ++seed) {
    const HistoryGame game =
        random_game(seed, {.chance = ChanceMoves::kPrivate, .depth = 5, .players = 1 + seed % 4});
    const GameForm form = expand_form(game);
    const GameLabels labels = collect_labels(game, form);
    ASSERT_EQ(labels.size(), game.players());
    for (int player = 0; player < game.players(); ++player) {
      const PlayerTree& tree = form.players[player];
      ASSERT_EQ(labels[player].size(), tree.infoset_count());
      for (Index set = 0; set < tree.infoset_count(); ++set) {
        EXPECT_EQ(labels[player][set].number, set_number(game, tree, set));
        EXPECT_EQ(labels[player][set].actions.size(), tree.infosets[set].actions);
      }
    }
    std::size_t leaf = 0;
    for_each_leaf(game, [&](const std::vector<std::string>&, std::span<const double> payoffs) {
      EXPECT_EQ(payoffs.back(), form.payoff(form.leaf_outcomes.at(leaf++), game.players() - 1));
    });
  }
}

}  // namespace
}  // namespace correq
