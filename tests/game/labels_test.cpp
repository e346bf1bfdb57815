#include "game/labels.h"

#include <gmock/gmock.h>

#include "game/expand.h"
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
    for_each_leaf(game, [&](const std::vector<std::string>& actions, const std::array<double, 2>& payoffs) {
      const std::unique_ptr<Cursor> cursor = game.start();
      for (const std::string& action : actions) cursor->play(std::stoi(action) - 1);
      EXPECT_EQ(cursor->node().turn, Turn::kEnd);
      EXPECT_EQ(cursor->node().payoffs, payoffs);
      EXPECT_EQ(form.outcomes[form.leaves.at(leaf++).outcome].payoffs, payoffs);
    });
    EXPECT_EQ(leaf, form.leaves.size());
  }
}

}  // namespace
}  // namespace correq
