// Solving and counting games that name their public states.
#include <gmock/gmock.h>

#include "games/catalog/registry.h"
#include "run/solve/run.h"
#include "support/errors.h"
#include "support/public_game.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

// Its run folder has it as a file, which names no public states.
TEST(PublicStates, OfYourOwnGameChangeNoResultAndSurviveAResumption) {
  const HistoryGame game = public_game(1, {.depth = 14});
  const ScratchFolder scratch;
  Options options;
  options.tolerance = 0;
  options.max_iterations = 4;
  const correq::Run unsaved = start_run({options, std::make_shared<HistoryGame>(game)});
  EXPECT_FALSE(unsaved.equilibrium.compiled->has_set_numbers);
  EXPECT_EQ(solve(game.with_public_states({}), options).digest, unsaved.result.digest);
  options.max_iterations = 2;
  options.out = scratch / "run";
  solve(game, options);
  EXPECT_EQ(resume(options.out, {{"max_iterations", "4"}}).digest, unsaved.result.digest);
}

TEST(PublicStates, AreCheckedInTheSmallestGame) {
  const HistoryGame game =
      HistoryGame([](const History& history) {
        return history.size() == 2 ? Node::end(0, 0) : Node::decision(static_cast<int>(history.size()), 0, 2);
      }).with_public_states([](const History& history) { return history.empty() ? 0 : 1 + history[0]; });
  EXPECT_THAT(error_of([&] { solve(game); }), testing::HasSubstr("two public subgames"));
  EXPECT_THAT(error_of([&] { info(game); }), testing::HasSubstr("two public subgames"));
}

// Each of 11 cargoes is followed by 12 rounds of 4 bribes and 2 answers.
TEST(PublicStates, LetInfoCountAGameThatFitsNoMachine) {
  const GameInfo counts = info(*make_builtin_game("sheriff(max_bribe=3,rounds=12)"));
  const std::uint64_t plays = std::uint64_t{1} << 36U;
  const std::uint64_t rounds = (plays - 1) / 7;
  EXPECT_EQ(counts.terminals, 11 * plays);
  EXPECT_EQ(counts.infosets, 1 + (11 + 4) * rounds);
  EXPECT_EQ(counts.sequences, 2 + 11 + (11 * 4 + 4 * 2) * rounds);
  EXPECT_GT(counts.memory_bytes, counts.terminals);
  EXPECT_THAT(error_of<LimitError>([] { info(*make_builtin_game("sheriff(max_bribe=3,rounds=17)")); }),
              testing::HasSubstr("needs about"));
}

}  // namespace
}  // namespace correq
