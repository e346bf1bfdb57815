#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "base/system/workers.h"
#include "compile/shards/flat_game.h"
#include "compile/shards/invariants.h"
#include "games/catalog/registry.h"
#include "games/forms/expand.h"
#include "games/forms/objective.h"
#include "lp/solve_in_doubles.h"
#include "support/brute_force.h"
#include "support/profile_program.h"
#include "support/random_game.h"
#include "support/staged_game.h"

namespace correq {
namespace {

SequenceForm form_of(const Game& game) { return expand(game, ForcedMoves::kRemove); }

enum class Reveals : std::uint8_t { kAll, kTypes, kMoves };

// In each round both players get one of two types and move at once.
HistoryGame repeated_types(std::size_t rounds, int actions, Reveals reveals = Reveals::kAll) {
  return HistoryGame([=](const History& history) {
    const std::size_t step = history.size() % 4;
    if (history.size() == 4 * rounds) return Node::end(history[2], history.back());
    if (step < 2) return Node::chance(2);
    const std::size_t player = step - 2;
    std::uint64_t known = 1;
    for (std::size_t i = 0; i < history.size(); ++i) {
      const bool is_past = i < history.size() - step;
      if (i % 2 == player || (is_past && reveals != (i % 4 < 2 ? Reveals::kMoves : Reveals::kTypes)))
        known = known * 8 + history[i];
    }
    return Node::decision(static_cast<int>(player), known, actions);
  });
}

// The decomposition names all its entries, and the branching compiler few.
bool is_branched(const ShardClass& shard_class) {
  return std::ranges::count(shard_class.tape.pairs, kUnnamed) > 0;
}

// How often each way of mixing the compilers has occurred.
struct Coverage {
  int branched_below = 0;
  int branched_below_hidden_moves = 0;
  int branched_above_branched = 0;
  int branched_above_decomposed = 0;
  int decomposed_above_branched = 0;

  void add(const CompiledGame& game) {
    for (const ShardClass& parent : game.classes) {
      for (const Link& link : parent.shape.links) {
        const ShardClass& child = game.classes[link.child];
        const auto [first, second] = child.shape.inherited_sets;
        branched_below += is_branched(child) ? 1 : 0;
        const auto own = std::span(child.shape.players[0].infosets).subspan(first);
        const auto enters_elsewhere = [&](const Infoset& set) {
          return set.parent < child.shape.inherited_sequences[0] && set.parent != own[0].parent;
        };
        branched_below_hidden_moves +=
            is_branched(child) && second > 0 && std::ranges::any_of(own, enters_elsewhere) ? 1 : 0;
        branched_above_branched += is_branched(parent) && is_branched(child) ? 1 : 0;
        branched_above_decomposed += is_branched(parent) && !is_branched(child) ? 1 : 0;
        decomposed_above_branched += !is_branched(parent) && is_branched(child) ? 1 : 0;
      }
    }
  }

  int least() const {
    return std::min({branched_below, branched_below_hidden_moves, branched_above_branched,
                     branched_above_decomposed, decomposed_above_branched});
  }
};

bool is_mixed(const CompiledGame& game) {
  return game.compiler == Compiler::kBranching && game.classes.size() > 1;
}

// Two polytopes are equal if every direction finds the same extreme in both.
void expect_plans_of(const Tape& whole, const Tape& mixed, std::uint64_t seed) {
  const EntryIndex index(mixed);
  std::mt19937_64 random(seed);
  for (const double density : {1.0, 1.0, 0.3, 0.1, 0.03, 0.01}) {
    std::vector<double> of_whole(whole.entry_count());
    std::vector<double> of_mixed(mixed.entry_count());
    const std::vector<double> draws = random_values(whole.entry_count(), random, -1, 1);
    for (Index entry = 0; entry < whole.entry_count(); ++entry) {
      if (whole.pairs[entry] == kUnnamed || std::abs(draws[entry]) > density) continue;
      of_whole[entry] = of_mixed[index.at(whole.pairs[entry])] = draws[entry] / density;
    }
    EXPECT_NEAR(best_response(mixed, of_mixed), best_response(whole, of_whole), 1e-9);
  }
}

double optimum_on(const SequenceForm& form, const Tape& tape, Concept notion, const PlayerValues& weights) {
  LpSolver solver(form, tape, notion);
  const LpResult result =
      solve_in_doubles(solver, form, tape, notion, weighted_objective(form.outcomes, weights), 1e-7);
  EXPECT_TRUE(result.passes);
  return result.evaluation.objective;
}

void expect_whole_games_plans(std::uint64_t seeds, const std::function<HistoryGame(std::uint64_t)>& make,
                              int least) {
  Coverage coverage;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    SCOPED_TRACE(seed);
    const SequenceForm form = form_of(make(seed));
    const Concept notion = kAllConcepts[seed % 3];
    const auto order = static_cast<BranchingOrder>(seed / 3 % 2);
    Tape whole;
    try {
      whole = compile_by_branching(form.players, form.leaves, notion, {.work = 1'000'000});
    } catch (const OverBudget&) {
      continue;
    }
    CompiledGame game =
        compile(form, notion, {.shard_leaves = seed % 7 == 0 ? 20U : 1U, .branching_order = order});
    if (!is_mixed(game)) continue;
    coverage.add(game);
    expect_plans_of(whole, flatten(game).tape, seed);
    check_shards(game, never_stop);
    check_tapes(game, never_stop, admit_all);
  }
  EXPECT_GE(coverage.least(), least);
}

TEST(ClassBranching, GivesTheWholeGamesPlans) {
  expect_whole_games_plans(
      60,
      [](std::uint64_t seed) {
        return staged_game(seed, {.stages = 2 + static_cast<int>(seed % 2), .continuing = 3});
      },
      1);
}

TEST(ClassBranching, SlowGivesTheWholeGamesPlansInDeeperGames) {
  const auto staged = [](std::uint64_t seed) {
    return staged_game(seed, {.stages = 3 + static_cast<int>(seed % 2),
                              .continuing = 3,
                              .max_actions = seed % 2 == 0 ? 3 : 2,
                              .repeats = seed % 5 == 0});
  };
  expect_whole_games_plans(90, staged, 20);
  const auto irregular = [](std::uint64_t seed) {
    return random_game(seed, {.chance = ChanceMoves::kPrivate, .depth = 7, .max_actions = 2});
  };
  expect_whole_games_plans(300, irregular, 0);
}

TEST(ClassBranching, SlowReachesTheOptimaOverAllProfiles) {
  Coverage coverage;
  int games = 0;
  for (std::uint64_t seed = 0; games < 30 || coverage.least() == 0; ++seed) {
    SCOPED_TRACE(seed);
    const HistoryGame game = staged_game(seed, {.stages = 2 + static_cast<int>(seed % 2), .continuing = 2});
    const PlayerValues weights{1, static_cast<double>(seed % 3) - 1};
    const GameForm profiles = expand_form(game, {weights});
    const SequenceForm form = form_of(game);
    if (count_profiles(profiles) > 1500 || !is_mixed(compile(form, Concept::kEfce, {.shard_leaves = 1})))
      continue;
    ++games;
    for (const Concept notion : kAllConcepts) {
      const CompiledGame compiled = compile(form, notion, {.shard_leaves = 1});
      coverage.add(compiled);
      const FlatGame flat = flatten(compiled);
      const double optimum = optimum_on(flat.form, flat.tape, notion, weights);
      EXPECT_NEAR(optimum, optimum_over_profiles(profiles, notion), 1e-6);
      EXPECT_NEAR(optimum,
                  optimum_on(form, compile_by_branching(form.players, form.leaves, notion), notion, weights),
                  1e-6);
    }
  }
}

TEST(ClassBranching, CompilesEqualSubgamesOnce) {
  const SequenceForm form = form_of(repeated_types(3, 2));
  const CompileSettings settings{.shard_leaves = 16, .branching_budget = {.work = 200'000}};
  const CompiledGame game = compile(form, Concept::kEfce, settings);
  EXPECT_EQ(game.compiler, Compiler::kBranching);
  EXPECT_EQ(game.classes.size(), 3U);
  EXPECT_EQ(measure(game).shards, 1U + 16 + 256);
  EXPECT_THROW(compile_by_branching(form.players, form.leaves, Concept::kEfce, settings.branching_budget),
               OverBudget);
}

TEST(ClassBranching, KeepsSubgamesThatHiddenMovesLeadTo) {
  const SequenceForm form = form_of(repeated_types(2, 3, Reveals::kTypes));
  for (const Concept notion : kAllConcepts) {
    const CompiledGame game = compile(form, notion, {.shard_leaves = 1});
    EXPECT_EQ(measure(game).shards, 1U + 4);
    Coverage coverage;
    coverage.add(game);
    EXPECT_EQ(coverage.branched_below_hidden_moves, 4);
    expect_plans_of(compile_by_branching(form.players, form.leaves, notion), flatten(game).tape, 1);
  }
}

TEST(ClassBranching, JoinsSubgamesInWhichEarlierTypesStayPrivate) {
  const SequenceForm form = form_of(repeated_types(2, 2, Reveals::kMoves));
  const CompiledGame game = compile(form, Concept::kNfcce, {.shard_leaves = 1});
  ASSERT_EQ(game.classes.size(), 1U);
  EXPECT_EQ(game.classes[0].tape.pairs,
            compile_by_branching(form.players, form.leaves, Concept::kNfcce).pairs);
}

// The least that `compiles` accepts.
std::uint64_t least_budget(const std::function<void(std::uint64_t)>& compiles) {
  std::uint64_t refused = 0;
  std::uint64_t accepted = 1U << 20U;
  while (refused + 1 < accepted) {
    const std::uint64_t middle = (refused + accepted) / 2;
    try {
      compiles(middle);
      accepted = middle;
    } catch (const OverBudget&) {
      refused = middle;
    }
  }
  return accepted;
}

// Chance picks in public one of several one-round games with two types for each player.
SequenceForm choice_of_games(const std::vector<int>& actions) {
  return form_of(HistoryGame([=](const History& history) {
    if (history.empty()) return Node::chance(static_cast<int>(actions.size()));
    if (history.size() < 3) return Node::chance(2);
    if (history.size() == 5) return Node::end(history[3], history[4]);
    const std::size_t player = history.size() - 3;
    return Node::decision(static_cast<int>(player), 2 * history[0] + history[1 + player],
                          actions[history[0]]);
  }));
}

TEST(ClassBranching, AllClassesShareOneBudgetOnAnyThreads) {
  const auto least_work = [](const std::vector<int>& actions, int threads) {
    const SequenceForm form = choice_of_games(actions);
    std::uint64_t least = 0;
    Workers(threads).execute([&] {
      least = least_budget([&](std::uint64_t work) {
        compile(form, Concept::kEfce, {.shard_leaves = 1, .branching_budget = {.work = work}});
      });
    });
    return least;
  };
  const std::uint64_t apart = least_work({2, 2}, 1) + least_work({3, 3}, 1);
  EXPECT_EQ(least_work({2, 3, 2, 3}, 1), apart);
  EXPECT_EQ(least_work({2, 3, 2, 3}, 2), apart);
}

TEST(ClassBranching, SlowCountsEachCopyOfATapeThatExplodes) {
  const auto copies = [](int count, int types) {
    return form_of(HistoryGame([=](const History& history) {
      if (history.size() < 3) return Node::chance(history.empty() ? count : types);
      if (history.size() == 5) return Node::end(history[3], history[4]);
      const std::size_t player = history.size() - 3;
      return Node::decision(static_cast<int>(player), types * history[0] + history[1 + player], 2);
    }));
  };
  const CompileSettings settings{.branching_budget = {.size = 400'000}};
  EXPECT_NO_THROW(compile(copies(2, 9), Concept::kEfce, settings));
  EXPECT_THROW(compile(copies(50, 9), Concept::kEfce, settings), OverBudget);
  EXPECT_GT(measure(compile(copies(100, 2), Concept::kEfce,
                            {.shard_leaves = 16, .branching_budget = {.size = 1000}}))
                .entries,
            1000U);
}

TEST(ClassBranching, KnowsWhichLayoutsOfTheFirstRevisionStay) {
  const auto stays = [](const SequenceForm& form, std::size_t shard_leaves) {
    CompiledGame game = compile(form, Concept::kNfcce, {.shard_leaves = shard_leaves});
    game.recipe = recipe_of();
    game.recipe.revision = 1;
    return has_todays_layout(game);
  };
  EXPECT_TRUE(stays(form_of(*make_builtin_game("goofspiel(ranks=3)")), 256));
  EXPECT_TRUE(stays(form_of(*make_builtin_game("kuhn_poker")), kNone));
  EXPECT_TRUE(stays(form_of(repeated_types(2, 3, Reveals::kMoves)), kNone));
  EXPECT_FALSE(stays(form_of(repeated_types(2, 3)), kNone));
}

}  // namespace
}  // namespace correq
