#include <gtest/gtest.h>

#include <fstream>
#include <mutex>

#include "base/system/memory_budget.h"
#include "base/system/resources.h"
#include "base/system/workers.h"
#include "compile/polytope/decomposition.h"
#include "compile/shards/classification.h"
#include "compile/shards/flat_game.h"
#include "games/catalog/registry.h"
#include "games/forms/expand.h"

namespace correq {
namespace {

constexpr std::uint64_t kMebibyte = 1U << 20U;

SequenceForm table_form(Index actions) {
  SequenceForm form{.players = {}, .keys = {{{0}, {0}}}, .leaves = {}, .outcomes = {Outcome()}};
  for (Index player = 0; player < 2; ++player) form.players[player].add(kEmptySequence, actions, player);
  for (Index row = 1; row <= actions; ++row) {
    for (Index column = 1; column <= actions; ++column) form.leaves.push_back({{row, column}, 0});
  }
  return form;
}

// Each player has a private type and then one move, which makes triangles.
SequenceForm bayesian_form(Index types, Index actions) {
  SequenceForm form{.players = {}, .keys = {}, .leaves = {}, .outcomes = {Outcome()}};
  for (Index player = 0; player < 2; ++player) {
    for (Index type = 0; type < types; ++type) form.players[player].add(kEmptySequence, actions, player);
  }
  for (Index row = 1; row <= types * actions; ++row) {
    for (Index column = 1; column <= types * actions; ++column) form.leaves.push_back({{row, column}, 0});
  }
  return form;
}

// Compares what `work` asks for with what the process really takes.
void expect_asks_first(const std::function<void(const Admit&)>& work) {
  // Stacks, code and the small tables that nobody asks for.
  constexpr std::uint64_t kSlack = 4 * kMebibyte;
  release_freed_memory();
  ASSERT_TRUE(std::ofstream("/proc/self/clear_refs") << "5" << std::flush) << "cannot reset the peak";
  const std::uint64_t before = resident_bytes();
  std::uint64_t granted = before;
  std::uint64_t unasked = 0;
  const auto compare = [&] {
    unasked = std::max(unasked, std::max(peak_resident_bytes(), granted) - granted);
  };
  std::mutex mutex;
  Workers(2).execute([&] {
    work([&](std::uint64_t bytes) {
      const std::scoped_lock lock(mutex);
      compare();
      granted = std::max(granted, resident_bytes() + bytes);
    });
  });
  compare();
  const std::uint64_t taken = peak_resident_bytes() - before;
  EXPECT_GT(taken, 4 * kSlack);
  EXPECT_LE(unasked, kSlack);
  EXPECT_LT(granted - before, 2 * taken);
}

TEST(CompileLimits, SlowDecomposingAsksFirst) {
  SequenceForm form = table_form(1000);
  expect_asks_first([&](const Admit& admit) { compile(std::move(form), Concept::kNfcce, {.admit = admit}); });
}

TEST(CompileLimits, SlowRoutinesAskFirst) {
  SequenceForm form = table_form(200);
  // Without twins, the products take twice the least.
  std::erase_if(form.leaves, [](const Leaf& leaf) { return leaf.sequences[0] == leaf.sequences[1]; });
  expect_asks_first([&](const Admit& admit) { compile(std::move(form), Concept::kEfce, {.admit = admit}); });
}

TEST(CompileLimits, SlowBranchingAsksFirst) {
  SequenceForm form = bayesian_form(7, 4);
  expect_asks_first([&](const Admit& admit) { compile(std::move(form), Concept::kEfce, {.admit = admit}); });
}

TEST(CompileLimits, SlowCuttingAndFlatteningAskFirst) {
  SequenceForm form = expand(*make_builtin_game("goofspiel(ranks=5)"), ForcedMoves::kRemove);
  CompiledGame game;
  expect_asks_first(
      [&](const Admit& admit) { game = compile(std::move(form), Concept::kEfce, {.admit = admit}); });
  const CompiledGame table = compile(table_form(1000), Concept::kNfcce);
  expect_asks_first([&](const Admit& admit) { flatten(table, never_stop, admit); });
}

TEST(CompileLimits, EachRefusalEndsTheWork) {
  for (const SequenceForm& form :
       {table_form(100), bayesian_form(3, 3), expand(*make_builtin_game("sheriff"), ForcedMoves::kRemove)}) {
    std::atomic<int> asked = 0;
    int refused = 0;
    const Admit admit = [&](std::uint64_t) {
      if (++asked == refused) throw LimitError("no room");
    };
    Workers(1).execute([&] {
      compile(form, Concept::kEfce, {.admit = admit});
      const int count = asked;
      ASSERT_GT(count, 5);
      for (refused = 1; refused <= count; ++refused) {
        asked = 0;
        EXPECT_THROW(compile(form, Concept::kEfce, {.admit = admit}), LimitError) << refused;
      }
    });
  }
}

// A table is one shard with two sets, so polls that count shards or sets would never come.
TEST(CompileLimits, EachStepPollsInProportionToItsWork) {
  const SequenceForm form = table_form(600);
  const auto stretches = static_cast<int>(form.leaves.size() / 65536);
  std::atomic<int> polls = 0;
  const Poll poll = [&] { ++polls; };
  const ShardTree tree = cut_into_shards(form, 256, poll);
  EXPECT_GE(polls.exchange(0), stretches);
  classify(form, tree, poll);
  EXPECT_GE(polls.exchange(0), 4 * stretches);
  decompose(form.players, form.leaves, poll);
  EXPECT_GE(polls.exchange(0), stretches);
  flatten(compile(form, Concept::kNfcce), poll);
  EXPECT_GE(polls.exchange(0), 2 * stretches);
  const SequenceForm tangled = bayesian_form(6, 4);
  const Tape tape = compile_by_branching(tangled.players, tangled.leaves, Concept::kEfce, {}, poll);
  EXPECT_GT(tape.operands.size(), 65536U);
  EXPECT_GE(polls, static_cast<int>(tape.operands.size() / 65536));
}

}  // namespace
}  // namespace correq
