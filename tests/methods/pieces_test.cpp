// A run that is cut into pieces ends as an unbroken one does.
#include <gtest/gtest.h>

#include <cmath>

#include "correq/solve.h"
#include "support/metrics.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

const std::string kGames = CORREQ_SOURCE_DIR "/tests/data/";

// Returns the unbroken run's result, and the broken one's.
std::pair<Result, Result> in_eight_pieces(Options options) {
  const ScratchFolder scratch;
  const Result unbroken = solve(options);
  EXPECT_GE(unbroken.iterations, 8);
  const std::int64_t piece = (unbroken.iterations + 7) / 8;
  const std::int64_t most = options.max_iterations.value_or(2 * unbroken.iterations);
  options.out = scratch.path();
  options.max_iterations = piece;
  Result broken = solve(options);
  while (broken.status == Status::kIterationLimit && broken.iterations < most) {
    const Result earlier = broken;
    const std::int64_t limit = std::min(most, earlier.iterations + piece);
    broken = resume(scratch.path(), {{"max_iterations", std::to_string(limit)}});
    EXPECT_GT(broken.iterations, earlier.iterations);
    EXPECT_LE(broken.iterations, limit);
    EXPECT_GE(broken.solve_seconds, earlier.solve_seconds);
    if (broken.iterations <= earlier.iterations) break;
  }
  EXPECT_EQ(broken.status, unbroken.status);
  EXPECT_TRUE(metrics_only_grow(scratch.path()));
  return {unbroken, broken};
}

void expect_the_same_bits(const Options& options) {
  const auto [unbroken, broken] = in_eight_pieces(options);
  EXPECT_EQ(broken.iterations, unbroken.iterations);
  EXPECT_EQ(broken.digest, unbroken.digest);
  EXPECT_EQ(broken.bound, unbroken.bound);
}

// Clp perturbs the costs anew after a cut, so it may end at another best vertex.
void expect_the_same_value(const Options& options) {
  const auto [unbroken, broken] = in_eight_pieces(options);
  EXPECT_NEAR(broken.objective.value_or(NAN), unbroken.objective.value_or(NAN), 1e-9);
}

TEST(Pieces, OfRegretMinimisation) {
  expect_the_same_bits(
      {.game = "sheriff(rounds=1)", .method = Method::kRegret, .tolerance = 1e-3, .welfare = true});
}

TEST(Pieces, OfRegretMinimisationForThreePlayers) {
  Options options{.game = "kuhn_poker(players=3)", .method = Method::kRegret, .tolerance = 1e-4};
  expect_the_same_bits(options);
  options.game = "kuhn_poker(players=3,ranks=3)";
  options.maxmin = true;
  options.rule = "anchored";
  expect_the_same_bits(options);
}

TEST(Pieces, OfATeam) {
  expect_the_same_bits(
      {.game = "kuhn_poker(players=4)", .method = Method::kRegret, .tolerance = 1e-2, .team = {1, 3}});
  expect_the_same_bits({.game = "kuhn_poker(players=3,ranks=6)", .method = Method::kLottery, .team = {1, 2}});
  expect_the_same_bits({.game = "kuhn_poker(players=3)", .team = {2}});
}

TEST(Pieces, SlowOfATeamWithoutATape) {
  expect_the_same_bits({.game = "kuhn_poker(players=3,ranks=9)", .team = {1, 2}});
}

TEST(Pieces, OfTheLearners) {
  expect_the_same_bits({.game = "kuhn_poker(players=3)", .method = Method::kLottery, .tolerance = 1e-3});
}

TEST(Pieces, OfATablesGrowingProgram) {
  expect_the_same_bits({.game = kGames + "hard/random60x60.nfg", .welfare = true});
}

TEST(Pieces, OfTheInteriorPointMethod) {
  expect_the_same_bits({.game = kGames + "ordinary/clones.nfg", .selection = Selection::kEntropy});
  expect_the_same_bits({.game = kGames + "ordinary/clones.nfg",
                        .solution_concept = Concept::kCce,
                        .selection = Selection::kGini,
                        .epsilon_price = 2});
}

TEST(Pieces, SlowOfATablesProgramsInTurn) {
  expect_the_same_bits({.game = kGames + "ordinary/all_pay.nfg", .welfare = true});
}

TEST(Pieces, SlowOfTheSearchAndItsBound) {
  expect_the_same_bits({.game = "kuhn_poker(players=3)", .method = Method::kLottery, .weights = {1, 0, 0}});
}

TEST(Pieces, SlowOfTheLinearProgram) {
  expect_the_same_value({.game = kGames + "ordinary/patrol2.efg", .method = Method::kLp, .welfare = true});
  expect_the_same_value({.game = kGames + "hard/commuters6.nfg", .method = Method::kLp, .welfare = true});
}

TEST(Pieces, SlowOfMethodsThatTakeTurns) {
  expect_the_same_value({.game = kGames + "ordinary/patrol2.efg", .welfare = true});
  in_eight_pieces({.game = kGames + "ordinary/forbidden2.nfg"});
}

}  // namespace
}  // namespace correq
