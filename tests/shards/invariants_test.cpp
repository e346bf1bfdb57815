#include "compile/shards/invariants.h"

#include <gtest/gtest.h>

#include "games/catalog/registry.h"
#include "games/forms/expand.h"
#include "support/errors.h"
#include "support/random_game.h"

namespace correq {
namespace {

// The compiled game has dropped the leaves that the form still has.
void check_all(CompiledGame game, const SequenceForm& form) {
  game.form.leaves = form.leaves;
  check_shards(game, never_stop);
  check_leaves(game);
  check_tapes(game, never_stop, admit_all);
}

TEST(Invariants, HoldInRandomGames) {
  for (std::uint64_t seed = 0; seed < 90; ++seed) {
    const SequenceForm form = expand(
        random_game(seed, {.chance = static_cast<ChanceMoves>(seed % 3), .depth = 5}), ForcedMoves::kRemove);
    const std::size_t shard_leaves = 1 + seed % 4;
    EXPECT_NO_THROW(check_tree(cut_into_shards(form, shard_leaves), form)) << seed;
    EXPECT_NO_THROW(
        check_all(compile(form, static_cast<Concept>(seed / 3 % 3), {.shard_leaves = shard_leaves}), form))
        << seed;
  }
}

TEST(Invariants, NameWhatIsBroken) {
  const SequenceForm form = expand(*make_builtin_game("goofspiel(ranks=3)"), ForcedMoves::kRemove);
  const CompiledGame whole = compile(form, Concept::kEfce, {.shard_leaves = 20});
  CompiledGame game = whole;
  const auto fault = [&] {
    return error_of<BrokenInvariant>([&] { check_all(std::exchange(game, whole), form); });
  };
  EXPECT_EQ(fault(), "no error");
  ++game.classes.back().shape.links[0].first_instance;
  EXPECT_EQ(fault(), "a shard has no parent, or two");
  game.classes[0].sets[0][0] = game.classes[1].sets[0][0];
  EXPECT_EQ(fault(), "a set is in two shards, or not in the game");
  std::swap(game.classes[0].shape.leaves[0], game.classes[0].shape.leaves[1]);
  EXPECT_EQ(fault(), "a shard's leaves are not the game's, in the game's order");
  std::swap(game.classes[0].tape.pairs[1], game.classes[0].tape.pairs[2]);
  EXPECT_EQ(fault(), "an entry is not the probability of its pair");
  Tape& tape = game.classes[0].tape;
  std::fill(tape.pairs.begin() + 1, tape.pairs.end(), kUnnamed);
  EXPECT_EQ(fault(), "a tape lacks an entry that is read");

  ShardTree tree = cut_into_shards(form, 20);
  tree.shard_of[0][0] = tree.size() - 1;
  EXPECT_EQ(error_of<BrokenInvariant>([&] { check_tree(tree, form); }),
            "a set is not below its parent's shard");
}

}  // namespace
}  // namespace correq
