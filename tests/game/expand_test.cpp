#include "games/forms/expand.h"

#include <gmock/gmock.h>

#include <cmath>

#include "games/forms/form_builder.h"
#include "games/forms/size_estimate.h"
#include "support/errors.h"
#include "support/example_games.h"
#include "support/random_game.h"

namespace correq {
namespace {

using testing::HasSubstr;

std::string expansion_error(const HistoryGame& game) {
  return error_of([&] { expand(game, ForcedMoves::kKeep); });
}

TEST(Expand, NumbersSequencesAndLeavesDepthFirst) {
  const SequenceForm form = expand(figure1_game(SecondPlayerSees::kAction), ForcedMoves::kKeep);
  std::vector<SequencePair> pairs;
  for (const Leaf& leaf : form.leaves) {
    pairs.push_back(leaf.sequences);
    EXPECT_EQ(form.outcomes[leaf.outcome].chance, 0.5);
  }
  const std::vector<SequencePair> expected{{1, 1}, {1, 2}, {2, 3}, {2, 4}, {3, 1}, {3, 2}, {4, 3}, {4, 4}};
  EXPECT_EQ(pairs, expected);
}

TEST(Expand, RemovingForcedMovesKeepsLeavesAndChoices) {
  for (int seed = 0; seed < 50; ++seed) {
    const HistoryGame game = random_game(seed, {.chance = ChanceMoves::kPrivate, .depth = 6});
    const SequenceForm given = expand(game, ForcedMoves::kKeep);
    const SequenceForm reduced = expand(game, ForcedMoves::kRemove);
    EXPECT_EQ(given.leaves.size(), reduced.leaves.size());
    for (int player = 0; player < 2; ++player) {
      EXPECT_EQ(std::ranges::count_if(given.players[player].infosets, [](auto& i) { return i.actions > 1; }),
                reduced.players[player].infoset_count());
    }
  }
}

// The definition of the numbering: one walk, on one thread.
SequenceForm walk_plainly(const Game& game) {
  FormBuilder builder(game);
  const std::unique_ptr<Cursor> cursor = game.start();
  const std::function<void(SequencePair, double, Index)> visit = [&](SequencePair sequences, double chance,
                                                                     Index depth) {
    const Node node = cursor->node();
    if (node.turn == Turn::kEnd)
      return builder.form.leaves.push_back({sequences, builder.meet({chance, node.payoffs})});
    for (int action = 0; action < node.actions; ++action) {
      SequencePair next = sequences;
      if (const auto player = static_cast<int>(node.turn); node.turn != Turn::kChance) {
        const Infoset seen{sequences[player], 0, static_cast<Index>(node.actions), depth};
        next[player] = builder.meet(player, node.infoset, seen, [] { return ""; }) + action;
      }
      const double reach = node.turn == Turn::kChance ? chance * cursor->probability(action) : chance;
      cursor->play(action);
      visit(next, reach, depth + 1);
      cursor->undo();
    }
  };
  visit({}, 1, 0);
  for (Treeplex& player : builder.form.players) {
    for (Index set = 0; set < player.infoset_count(); ++set) {
      Index& depth = player.infosets[set].depth;
      if (player.previous(set) != kNone)
        depth = std::max(depth, player.infosets[player.previous(set)].depth + 1);
    }
  }
  return std::move(builder.form);
}

void expect_as_in_one_walk(const Game& game) {
  const SequenceForm form = expand(game, ForcedMoves::kKeep);
  const SequenceForm expected = walk_plainly(game);
  EXPECT_TRUE(form.players == expected.players);
  EXPECT_TRUE(form.keys == expected.keys);
  EXPECT_TRUE(form.leaves == expected.leaves);
  EXPECT_TRUE(form.outcomes == expected.outcomes);
}

TEST(Expand, JoinsSubtreesAsOneWalkWould) {
  for (int seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    expect_as_in_one_walk(random_game(seed, {static_cast<ChanceMoves>(seed % 3), 8, 3, seed % 2 == 0}));
  }
  // Enough sets for several buckets. Player 2 sees neither of the first two moves.
  expect_as_in_one_walk(HistoryGame([](const History& h) {
    if (h.size() < 3)
      return h.size() < 2 ? Node::decision(0, h.empty() ? 0 : 1 + h[0], 20) : Node::chance(100);
    return h.size() == 3 ? Node::decision(1, h[2], 2) : Node::end(h[0], h[3]);
  }));
}

TEST(Expand, RefusesImperfectRecall) {
  const HistoryGame forgetful(
      [](const History& h) { return h.size() < 2 ? Node::decision(1, 7 + h.size(), 2) : Node::end(0, 0); });
  EXPECT_THAT(expansion_error(forgetful), HasSubstr("imperfect recall: player 2, information set 8"));
  const HistoryGame absent_minded(
      [](const History& h) { return h.size() < 2 ? Node::decision(0, 1, 2) : Node::end(0, 0); });
  EXPECT_THAT(expansion_error(absent_minded), HasSubstr("imperfect recall: player 1"));
}

TEST(Expand, RefusesMalformedNodes) {
  const HistoryGame uneven([](const History& h) {
    return h.empty() ? Node::chance(2) : h.size() == 1 ? Node::decision(0, 1, 2 + h[0]) : Node::end(0, 0);
  });
  EXPECT_THAT(expansion_error(uneven), HasSubstr("has 2 actions, then 3"));
  EXPECT_THAT(expansion_error(matrix_game({{{NAN, 0}}})), HasSubstr("payoffs"));
  EXPECT_THAT(expansion_error(HistoryGame([](const History&) { return Node::chance(0); })),
              HasSubstr("no action"));
}

TEST(Expand, RefusesAnEndlessGame) {
  const HistoryGame endless([](const History& h) { return Node::decision(0, h.size(), 1); });
  EXPECT_THROW(expand(endless, ForcedMoves::kRemove), LimitError);
  EXPECT_THROW(estimate_leaves(endless), LimitError);
}

TEST(SizeEstimate, IsCloseOnIrregularGames) {
  const HistoryGame game = random_game(3, {.depth = 8});
  const auto leaves = static_cast<double>(expand(game, ForcedMoves::kRemove).leaves.size());
  EXPECT_NEAR(estimate_leaves(game), leaves, 0.2 * leaves);
}

}  // namespace
}  // namespace correq
