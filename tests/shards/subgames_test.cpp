// Compiling and counting by public subgame, against doing so on the whole game.
#include <gmock/gmock.h>

#include "base/system/workers.h"
#include "compile/polytope/subgame_census.h"
#include "compile/shards/invariants.h"
#include "compile/shards/subgame_compiler.h"
#include "games/catalog/registry.h"
#include "support/errors.h"
#include "support/public_game.h"
#include "support/same_classes.h"
#include "support/staged_game.h"

namespace correq {
namespace {

using testing::HasSubstr;

// Returns the number of shards, or 0 if the game must be compiled whole.
std::uint64_t expect_as_whole(const Game& game, Concept solution_concept, std::size_t shard_leaves) {
  const CompileSettings settings{.shard_leaves = shard_leaves};
  std::optional<CompiledGame> parts = compile_by_subgame(game, solution_concept, settings);
  const CompiledGame whole = compile(expand(game, ForcedMoves::kRemove), solution_concept, settings);
  if (!parts) return whole.classes.size() == 1 ? 1 : 0;
  EXPECT_TRUE(have_same_classes(*parts, whole));
  number_sets(*parts, expand(game, ForcedMoves::kRemove), never_stop, admit_all);
  EXPECT_TRUE(std::ranges::equal(parts->classes, whole.classes, {}, &ShardClass::sets, &ShardClass::sets));
  return measure(whole).shards;
}

// Returns whether the game is triangle-free.
bool expect_same_census(const Game& game) {
  const Census whole = take_census(expand(game, ForcedMoves::kKeep));
  const std::optional<Census> parts = take_census_by_subgame(game);
  EXPECT_EQ(parts.has_value(), !whole.triangle);
  if (!parts) return false;
  for (const auto count : {&Census::infosets, &Census::connected_pairs, &Census::sequences,
                           &Census::relevant_pairs, &Census::terminals, &Census::scaled_extensions})
    EXPECT_EQ(*parts.*count, whole.*count);
  return true;
}

TEST(BySubgame, GivesTheWholeGamesClassesOnRandomGames) {
  int sharded = 0;
  for (int seed = 0; seed < 120; ++seed) {
    SCOPED_TRACE(seed);
    const HistoryGame game = public_game(seed, {.depth = 5 + seed % 4});
    const std::uint64_t shards =
        expect_as_whole(game, static_cast<Concept>(seed % 3), std::array{0, 4, 30}[seed / 3 % 3]);
    sharded += shards > 3 ? 1 : 0;
    EXPECT_TRUE(expect_same_census(game));
  }
  EXPECT_GT(sharded, 60);
}

TEST(BySubgame, AgreesOrGivesUpWhereSetsLieAtSeveralDepths) {
  std::array<int, 2> outcomes{};
  for (int seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    const HistoryGame game = public_game(seed, {.depth = 6, .is_uneven = true});
    ++outcomes[expect_as_whole(game, Concept::kEfce, 2) > 0 ? 1 : 0];
    EXPECT_TRUE(expect_same_census(game));
  }
  EXPECT_GT(std::ranges::min(outcomes), 5);
}

TEST(BySubgame, BranchesWithinSubgamesAndSeesEveryTriangle) {
  int branched = 0;
  for (int seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    const HistoryGame game = staged_game(seed, {.repeats = seed % 2 == 0, .names_public_states = true});
    const bool is_sharded = expect_as_whole(game, Concept::kEfce, 4) > 1;
    branched += !expect_same_census(game) && is_sharded ? 1 : 0;
  }
  EXPECT_GT(branched, 10);
}

// Chance shows each player a private bit or not, and which public state follows depends on both.
TEST(BySubgame, SeesATriangleWhoseSetsLieInSeveralSubgames) {
  const HistoryGame game = HistoryGame([](const History& history) {
                             if (history.empty()) return Node::chance(3);
                             if (history.size() == 1) return Node::decision(0, history[0] == 2 ? 1 : 0, 2);
                             if (history.size() == 2) return Node::decision(1, history[0] == 0 ? 0 : 1, 2);
                             return Node::end(history[1], history[2]);
                           }).with_public_states([](const History& history) {
    return history.size() < 2 ? 0 : (history[0] == 0 ? 1 : 2);
  });
  EXPECT_FALSE(expect_same_census(game));
}

TEST(BySubgame, HoldsForTheClaimsOfTheBuiltInGames) {
  for (const char* name : {"goofspiel(ranks=1)", "goofspiel(ranks=3)", "goofspiel(ranks=4)", "sheriff",
                           "sheriff(items=3,max_bribe=0,rounds=4)", "sheriff(items=2,max_bribe=1,rounds=4)",
                           "battleship(shots=3)", "battleship(width=3,shots=2,ship_sizes=[2])",
                           "battleship(width=3,height=1,shots=3,ship_sizes=[1,1],ship_values=[1,2])"}) {
    SCOPED_TRACE(name);
    const std::unique_ptr<Game> game = make_builtin_game(name);
    for (const std::size_t shard_leaves : {8, 256})
      EXPECT_GT(expect_as_whole(*game, Concept::kEfce, shard_leaves), 0U);
    EXPECT_TRUE(expect_same_census(*game));
  }
}

// The compiler gives up on these before it has seen enough to check them.
TEST(BySubgame, FindsEachSetOfTheGamesWithPrivateCardsInOnePublicState) {
  for (const char* name : {"signaling", "kuhn_poker", "leduc_poker", "liars_dice(sides=3)"}) {
    SCOPED_TRACE(name);
    const std::unique_ptr<Game> game = make_builtin_game(name);
    std::size_t sets = 0;
    int states = 0;
    for (std::vector open{whole_game(*game)}; !open.empty(); ++states) {
      Opening opening =
          open_subgame(*game, open.back(), Reach::kNextPublicStates, ForcedMoves::kKeep, never_stop);
      open.pop_back();
      for (int player = 0; player < 2; ++player)
        sets += opening.top.form.players[player].infoset_count() - opening.top.inherited_sets[player];
      std::ranges::move(opening.children, std::back_inserter(open));
    }
    EXPECT_EQ(sets, take_census(expand(*game, ForcedMoves::kKeep)).infosets);
    EXPECT_GE(states, 3);
  }
}

TEST(BySubgame, DoesNotDependOnTheThreads) {
  const HistoryGame game = public_game(5, {.depth = 9});
  std::array<CompiledGame, 2> compiled;
  for (int i = 0; i < 2; ++i)
    Workers(1 + 4 * i).execute(
        [&] { compiled[i] = compile_by_subgame(game, Concept::kEfce, {.shard_leaves = 8}).value(); });
  EXPECT_TRUE(have_same_classes(compiled[0], compiled[1]));
  EXPECT_EQ(compiled[0].form.outcomes, compiled[1].form.outcomes);
}

// Player 1 moves, then player 2, who has `second_actions(history)` and is told `told(history)`.
HistoryGame two_moves(const std::function<int(int)>& told, const std::function<int(int)>& second_actions) {
  return HistoryGame([=](const History& history) {
    if (history.empty()) return Node::decision(0, 0, 3);
    if (history.size() == 1) return Node::decision(1, 7 + told(history[0]), second_actions(history[0]));
    return Node::end(history[0], history[1]);
  });
}

std::uint64_t first_move(const History& history) { return history.empty() ? 0 : 1 + history[0]; }

TEST(BySubgame, RefusesAPublicStateThatAPlayerDoesNotSee) {
  const HistoryGame game =
      two_moves([](int first) { return first / 2; }, [](int) { return 2; }).with_public_states(first_move);
  EXPECT_THAT(error_of<InputError>([&] { compile_by_subgame(game, Concept::kEfce); }),
              HasSubstr("player 2, information set 7 lies in two public subgames"));
  EXPECT_THAT(error_of<InputError>([&] { take_census_by_subgame(game); }),
              HasSubstr("player 2, information set 7 lies in two public subgames"));
}

TEST(BySubgame, RefusesImperfectRecallAcrossSubgames) {
  const HistoryGame game =
      HistoryGame([](const History& history) {
        if (history.size() == 3) return Node::end(0, history[2]);
        return Node::decision(0, history.size() == 1 ? 10 + history[0] : history.size(), 2);
      }).with_public_states(first_move);
  EXPECT_THAT(error_of<InputError>([&] { compile_by_subgame(game, Concept::kEfce); }),
              HasSubstr("imperfect recall"));
}

TEST(BySubgame, RefusesAShapeThatTwoSubgamesDoNotShare) {
  const HistoryGame game =
      two_moves([](int first) { return first; }, [](int first) { return first == 2 ? 3 : 2; })
          .with_public_states(first_move, [](const History&) { return 0; });
  EXPECT_THAT(error_of<InputError>([&] { compile_by_subgame(game, Concept::kEfce); }),
              HasSubstr("said to have its shape"));
  EXPECT_THAT(error_of<InputError>([&] { take_census_by_subgame(game); }),
              HasSubstr("the public subgame after"));
}

// After either outcome of chance the play is the same, but one public state begins a move later.
TEST(BySubgame, RefusesAShapeOfSubgamesThatBeginAtDifferentPoints) {
  const auto node = [](const History& history) {
    if (history.empty()) return Node::chance(2);
    return history.size() == 3 ? Node::end(0, 0)
                               : Node::decision(static_cast<int>(history.size()) - 1, history[0], 2);
  };
  const auto state = [](const History& history) {
    return history.empty() || history == History{0} ? 0 : 1 + history[0];
  };
  const HistoryGame game = HistoryGame(node).with_public_states(state, [](const History&) { return 0; });
  EXPECT_THAT(error_of<InputError>([&] { compile_by_subgame(game, Concept::kEfce); }),
              HasSubstr("its shape"));
}

TEST(BySubgame, NumbersSetsOnlyByTheirOwnGame) {
  const auto numbered_by = [](const char* name) {
    CompiledGame game = compile_by_subgame(*make_builtin_game("sheriff"), Concept::kEfce).value();
    number_sets(game, expand(*make_builtin_game(name), ForcedMoves::kRemove), never_stop, admit_all);
  };
  EXPECT_NO_THROW(numbered_by("sheriff"));
  EXPECT_THROW(numbered_by("sheriff(item_value=4)"), BrokenInvariant);
  EXPECT_THROW(numbered_by("sheriff(items=9)"), BrokenInvariant);
}

}  // namespace
}  // namespace correq
