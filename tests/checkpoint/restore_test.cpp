#include <gtest/gtest.h>

#include <algorithm>

#include "checkpoint/stored_game.h"
#include "compile/polytope/decomposition.h"
#include "games/catalog/registry.h"
#include "games/formats/load_game.h"
#include "support/errors.h"
#include "support/random_game.h"
#include "support/scratch_folder.h"
#include "support/staged_game.h"

namespace correq {
namespace {

class Restoring : public testing::Test {
 protected:
  void expect_restored(const Game& game, const CompiledGame& compiled) {
    store_game(path_, compiled);
    const RestoredGame restored(path_, form_of(game), compiled.solution_concept);
    EXPECT_EQ(restored.compiled.recipe, compiled.recipe);
    ASSERT_EQ(layout_hash(restored.compiled), layout_hash(compiled));
    for (std::size_t i = 0; i < compiled.classes.size(); ++i) {
      EXPECT_EQ(restored.compiled.classes[i].outcomes, compiled.classes[i].outcomes);
    }
    EXPECT_TRUE(all_exports(game, restored.compiled, restored.plan) ==
                all_exports(game, compiled, scattered_plan(compiled)));
  }

  // The layout must not be today's, or the test would show nothing.
  void expect_other_layout_restored(const Game& game, const CompiledGame& compiled) {
    ASSERT_NE(layout_hash(compiled), layout_hash(compile(form_of(game), compiled.solution_concept)));
    expect_restored(game, compiled);
  }

  ScratchFolder scratch_;
  std::filesystem::path path_ = scratch_ / "checkpoint";
  std::shared_ptr<const Game> goofspiel_ = make_builtin_game("goofspiel(ranks=3)");
};

TEST_F(Restoring, KeepsAnotherCut) {
  for (const std::size_t shard_leaves : {1, 20}) {
    const CompiledGame compiled =
        compile(form_of(*goofspiel_), Concept::kEfce, {.shard_leaves = shard_leaves});
    EXPECT_NE(compiled.recipe, recipe_of());
    expect_other_layout_restored(*goofspiel_, compiled);
  }
}

TEST_F(Restoring, KeepsAnotherBranchingOrder) {
  const auto kuhn = make_builtin_game("kuhn_poker");
  const CompiledGame compiled =
      compile(form_of(*kuhn), Concept::kEfce, {.branching_order = BranchingOrder::kEarliest});
  EXPECT_NE(compiled.recipe, recipe_of());
  expect_other_layout_restored(*kuhn, compiled);
}

TEST_F(Restoring, KeepsAnotherOrderOfDecomposition) {
  CompiledGame compiled = compile(form_of(*goofspiel_), Concept::kEfcce);
  ASSERT_EQ(compiled.classes.size(), 1U);
  const Shape& shape = compiled.classes[0].shape;
  // Player 2 goes first wherever either may.
  Treeplexes players = shape.players;
  for (Infoset& set : players[0].infosets) set.depth += kMaxDepth;
  compiled.classes[0].tape = decompose(players, shape.leaves).value();
  add_routines(compiled, {});
  expect_other_layout_restored(*goofspiel_, compiled);
}

TEST_F(Restoring, KeepsOtherNumbersOfClassesAndInstances) {
  const CompiledGame original = compile(form_of(*goofspiel_), Concept::kEfce, {.shard_leaves = 20});
  CompiledGame other = original;
  ASSERT_TRUE(other.classes[0].shape.links.empty() && other.classes[1].shape.links.empty());
  std::swap(other.classes[0], other.classes[1]);
  const ShardClass& source = original.classes[1];
  ShardClass& moved = other.classes[0];
  for (ShardClass& parent : other.classes) {
    for (Link& link : parent.shape.links) {
      if (link.child < 2) link.child = 1 - link.child;
      if (link.child != 0) continue;
      // The runs of instances that the links take go in the opposite order.
      const Index first = moved.instances - parent.instances - link.first_instance;
      const auto move_run = [&](const std::vector<Index>& from, std::vector<Index>& to) {
        const std::size_t each = from.size() / source.instances;
        std::copy_n(from.data() + link.first_instance * each, parent.instances * each,
                    to.data() + first * each);
      };
      for (int player = 0; player < 2; ++player) move_run(source.sets[player], moved.sets[player]);
      move_run(source.outcomes, moved.outcomes);
      link.first_instance = first;
    }
  }
  ASSERT_NE(moved.sets, source.sets);
  expect_other_layout_restored(*goofspiel_, other);
}

TEST_F(Restoring, MovesValuesByTheirKeys) {
  const CompiledGame compiled = compile(form_of(*goofspiel_), Concept::kEfce, {.shard_leaves = 20});
  CompiledGame other = compiled;
  for (ShardClass& shard_class : other.classes) std::ranges::reverse(shard_class.routine.share_entries);
  store_game(path_, other);
  const RestoredGame restored(path_, form_of(*goofspiel_), Concept::kEfce);
  EXPECT_TRUE(all_exports(*goofspiel_, restored.compiled, restored.plan) ==
              all_exports(*goofspiel_, compiled, scattered_plan(compiled)));
}

TEST_F(Restoring, KeepsRandomGamesUnderAnySettings) {
  std::array<int, 2> by_compiler{};
  for (std::uint64_t seed = 0; std::ranges::min(by_compiler) < 20; ++seed) {
    SCOPED_TRACE(seed);
    const HistoryGame game = random_game(
        seed, {.chance = static_cast<ChanceMoves>(seed % 3), .depth = 5, .repeats = seed % 2 == 0});
    const CompileSettings settings{.shard_leaves = 1 + seed % 5,
                                   .branching_order = static_cast<BranchingOrder>(seed / 9 % 2)};
    const CompiledGame compiled = compile(form_of(game), static_cast<Concept>(seed / 3 % 3), settings);
    if (++by_compiler[static_cast<std::size_t>(compiled.compiler)] <= 60) expect_restored(game, compiled);
  }
}

TEST_F(Restoring, KeepsShardsOfBothCompilers) {
  for (std::uint64_t seed = 0, mixed = 0; mixed < 9; ++seed) {
    SCOPED_TRACE(seed);
    const HistoryGame game = staged_game(seed, {.stages = 3, .continuing = 2});
    const CompiledGame compiled =
        compile(form_of(game), static_cast<Concept>(mixed % 3), {.shard_leaves = 1});
    if (compiled.compiler != Compiler::kBranching || compiled.classes.size() == 1) continue;
    ++mixed;
    expect_restored(game, compiled);
  }
}

TEST_F(Restoring, IsTheOnlyWayIntoAnotherLayout) {
  store_game(path_, compile(form_of(*goofspiel_), Concept::kEfce, {.shard_leaves = 20}));
  const CompiledGame today = compile(form_of(*goofspiel_), Concept::kEfce);
  EXPECT_TRUE(error_of([&] { CheckpointReader(path_, today, 0); }).ends_with("than the rest of the run"));
}

TEST_F(Restoring, RefusesAnotherFingerprintAndKeepsTheForm) {
  store_game(path_, compile(form_of(*goofspiel_), Concept::kEfce));
  SequenceForm form = form_of(*goofspiel_);
  EXPECT_TRUE(error_of([&] { restore_game(path_, form, Concept::kEfce, 1); }).ends_with("config names"));
  EXPECT_EQ(restore_game(path_, form, Concept::kEfce, 0).recipe, recipe_of());
}

struct PinnedLayout {
  std::string game;
  Concept solution_concept;
  const char* hash;
  const char* folder = nullptr;

  SequenceForm form() const {
    return form_of(*load_game(game, [](const std::string&) {}));
  }
};

const std::string kData = CORREQ_SOURCE_DIR "/tests/data/";

// What release 0.1.0 compiled. Never regenerate these.
TEST(FirstFormat, GivesTheLayoutsOfTheFirstRelease) {
  const std::vector<PinnedLayout> layouts{
      {"sheriff(items=8)", Concept::kEfce, "71e0cc8b0709ba84", "run-v1"},
      {"goofspiel(ranks=4)", Concept::kEfcce, "8adb6f967637fdbd", "run-v1-nested"},
      {kData + "run-v1-forbidden/game/forbidden.efg", Concept::kEfce, "2175991f532212a6", "run-v1-forbidden"},
      {kData + "run-v1-branching/game/bluff_twice.efg", Concept::kEfce, "7cca19f5414889b5",
       "run-v1-branching"},
  };
  for (const PinnedLayout& pinned : layouts) {
    const RestoredGame restored(kData + pinned.folder + "/checkpoint", pinned.form(),
                                pinned.solution_concept);
    EXPECT_EQ(layout_hash(restored.compiled), pinned.hash) << pinned.folder;
    EXPECT_EQ(restored.compiled.recipe, (Recipe{1, 256, BranchingOrder::kMostConnected}));
  }
}

// If a hash changes, raise kCompilerRevision with it: that is how a resumed run knows its layout to be old.
TEST(CompilerRevision, ChangesWithTheLayouts) {
  EXPECT_EQ(recipe_of(), (Recipe{2, 256, BranchingOrder::kMostConnected}));
  const std::vector<PinnedLayout> layouts{
      {"sheriff(items=8)", Concept::kEfce, "71e0cc8b0709ba84"},
      {"goofspiel(ranks=4)", Concept::kEfcce, "8adb6f967637fdbd"},
      {"battleship(width=3,height=2)", Concept::kEfce, "bfb108dc34d80bf4"},
      {kData + "merged_shards.efg", Concept::kEfce, "46b458c2844ff5d0"},
      {kData + "run-v1-branching/game/bluff_twice.efg", Concept::kEfce, "7cca19f5414889b5"},
      {"kuhn_poker", Concept::kEfcce, "eceff5a6af84ec95"},
      {"kuhn_poker", Concept::kNfcce, "29ef087ca893dc63"},
  };
  for (const PinnedLayout& pinned : layouts) {
    EXPECT_EQ(layout_hash(compile(pinned.form(), pinned.solution_concept)), pinned.hash) << pinned.game;
  }
  EXPECT_EQ(layout_hash(compile(form_of(staged_game(1, {.stages = 3})), Concept::kEfce)), "29bb2fcdd23239a1");
}

}  // namespace
}  // namespace correq
