#include "compile/polytope/branching.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "base/hash.h"
#include "compile/polytope/connections.h"
#include "compile/polytope/plain_evaluator.h"
#include "games/catalog/registry.h"
#include "games/formats/load_game.h"
#include "games/forms/expand.h"
#include "support/brute_force.h"
#include "support/corpus.h"
#include "support/errors.h"
#include "support/random_game.h"

namespace correq {
namespace {

// Calls `check(form, concept, tape, random)` on games with private chance, many of them with a triangle.
template <class Check>
void for_private_chance_games(double most_profiles, const Check& check) {
  int triangles = 0;
  for (std::uint64_t seed = 0; seed < 2000 && triangles < 20; ++seed) {
    SCOPED_TRACE(seed);
    const SequenceForm form =
        expand(random_game(seed, {.chance = ChanceMoves::kPrivate, .depth = 4 + int(seed % 3)}),
               seed % 4 == 0 ? ForcedMoves::kKeep : ForcedMoves::kRemove);
    const bool has_triangle = take_census(form).triangle.has_value();
    const double profiles = count_pure_strategies(form.players[0]) * count_pure_strategies(form.players[1]);
    if (profiles > most_profiles || (!has_triangle && seed >= 20)) continue;
    triangles += has_triangle ? 1 : 0;
    std::mt19937_64 random(seed);
    for (const Concept notion : kAllConcepts) {
      check(form, notion, compile_by_branching(form.players, form.leaves, notion), random);
    }
  }
  EXPECT_EQ(triangles, 20);
}

bool plays(const std::array<PureStrategy, 2>& strategies, SequencePair pair) {
  return strategies[0][pair[0]] && strategies[1][pair[1]];
}

// The plan when every split takes `action(split)`.
template <class Action>
std::vector<double> pure_plan(const Tape& tape, const Action& action) {
  std::vector<double> weights(tape.entry_count());
  for (const Operation& operation : tape.operations) {
    if (operation.is_split()) weights[operation.output + action(operation)] = 1;
  }
  return run_forward(tape, weights);
}

// Reads the strategies off the splits with mass, and picks at random elsewhere.
std::array<PureStrategy, 2> strategies_of(const SequenceForm& form, const Tape& tape,
                                          const std::vector<double>& plan, std::mt19937_64& random) {
  std::array<PureStrategy, 2> strategies;
  for (int player = 0; player < 2; ++player) {
    const Treeplex& treeplex = form.players[player];
    std::vector<Index> actions(treeplex.infoset_count(), kNone);
    for (const Operation& split : tape.operations) {
      if (!split.is_split() || split.player != player || plan[split.input] == 0) continue;
      EXPECT_EQ(actions[split.infoset], kNone) << "two splits of one set have mass";
      const auto first = plan.begin() + split.output;
      actions[split.infoset] = static_cast<Index>(std::find(first, first + split.arity, 1.0) - first);
    }
    strategies[player].resize(treeplex.sequence_count());
    strategies[player][kEmptySequence] = true;
    for (Index index = 0; index < treeplex.infoset_count(); ++index) {
      const Infoset& set = treeplex.infosets[index];
      const auto action = actions[index] == kNone ? random() % set.actions : actions[index];
      strategies[player][set.first + action] = strategies[player][set.parent];
    }
  }
  return strategies;
}

void expect_plan_of(const Tape& tape, const std::vector<double>& plan,
                    const std::array<PureStrategy, 2>& strategies) {
  for (Index entry = 0; entry < tape.entry_count(); ++entry) {
    if (tape.pairs[entry] == kUnnamed) continue;
    ASSERT_EQ(plan[entry], plays(strategies, tape.pairs[entry]) ? 1 : 0);
  }
}

WeightedProfile draw_vertex(const SequenceForm& form, const Tape& tape, std::mt19937_64& random,
                            std::vector<double>& plan) {
  plan = pure_plan(tape, [&](const Operation& split) { return random() % split.arity; });
  WeightedProfile profile{1, strategies_of(form, tape, plan, random)};
  expect_plan_of(tape, plan, profile.strategies);
  return profile;
}

TEST(Branching, NamesEachPairThatIsReadOnce) {
  for_private_chance_games(1e9, [](const SequenceForm& form, Concept notion, const Tape& tape, auto&) {
    std::set<SequencePair> read{{kEmptySequence, kEmptySequence}};
    for (const auto& [sequences, outcome] : form.leaves) {
      read.insert(sequences);
      for (int player = 0; player < 2; ++player) {
        for (const Trigger& trigger :
             triggers_above(notion, form.players[player], player, sequences[player])) {
          read.insert(make_pair_for(player, trigger.told, sequences[1 - player]));
        }
      }
    }
    std::vector<SequencePair> named = tape.pairs;
    std::erase(named, kUnnamed);
    std::ranges::sort(named);
    EXPECT_TRUE(std::ranges::equal(named, read));
    EXPECT_EQ(tape.pairs[0], SequencePair{});
    for (const Operation& operation : tape.operations) {
      EXPECT_LT(std::ranges::max(tape.inputs(operation)), operation.output);
      if (operation.is_split() || operation.arity > 1) continue;
      EXPECT_NE(tape.pairs[tape.inputs(operation)[0]], kUnnamed) << "a needless copy";
    }
  });
}

TEST(Branching, PureChoicesGiveAPairOfPureStrategies) {
  for_private_chance_games(1e9, [](const SequenceForm& form, Concept, const Tape& tape, auto& random) {
    std::vector<double> plan;
    for (int draw = 0; draw < 10; ++draw) draw_vertex(form, tape, random, plan);
  });
}

TEST(Branching, ReachesEveryProfileAndItsBestResponseIsTheBestOfThem) {
  for_private_chance_games(600, [](const SequenceForm& form, Concept, const Tape& tape, auto& random) {
    std::vector<double> gradient = random_values(tape.entry_count(), random, -1);
    for (Index entry = 0; entry < tape.entry_count(); ++entry) {
      if (tape.pairs[entry] == kUnnamed) gradient[entry] = 0;
    }
    double best = -1e300;
    for (const PureStrategy& first : pure_strategies(form.players[0])) {
      for (const PureStrategy& second : pure_strategies(form.players[1])) {
        const std::array strategies{first, second};
        const std::vector<double> plan = pure_plan(tape, [&](const Operation& split) {
          const Index start = form.players[split.player].infosets[split.infoset].first;
          Index action = split.arity - 1;
          while (action > 0 && !strategies[split.player][start + action]) --action;
          return action;
        });
        expect_plan_of(tape, plan, strategies);
        best = std::max(best, std::inner_product(plan.begin(), plan.end(), gradient.begin(), 0.0));
      }
    }
    EXPECT_NEAR(best_response(tape, gradient), best, 1e-10);
  });
}

TEST(Branching, GainsEqualBruteForce) {
  for_private_chance_games(
      1000, [](const SequenceForm& form, Concept notion, const Tape& tape, auto& random) {
        std::vector<WeightedProfile> lottery;
        std::vector<double> plan(tape.entry_count());
        for (const double probability : {0.4, 0.35, 0.25}) {
          std::vector<double> vertex;
          lottery.emplace_back(draw_vertex(form, tape, random, vertex)).probability = probability;
          for (Index entry = 0; entry < plan.size(); ++entry) plan[entry] += probability * vertex[entry];
        }
        EXPECT_NEAR(PlainEvaluator(form, tape, notion).evaluate(plan).violation,
                    brute_force_violation(form, notion, lottery), 1e-10);
      });
}

// Checkpoints hold one value for each entry, so a change here must come with a new checkpoint version.
TEST(Branching, TheTapeNeverChanges) {
  const SequenceForm form = expand(*make_builtin_game("kuhn_poker"), ForcedMoves::kRemove);
  std::uint64_t hash = 0;
  for (const Concept notion : kAllConcepts) {
    const Tape tape = compile_by_branching(form.players, form.leaves, notion);
    hash = hash_items(tape.pairs, hash_items(tape.operands, hash));
    for (const Operation& step : tape.operations) {
      hash = hash_items(std::array<Index, 4>{step.player, step.infoset, step.arity, step.input}, hash);
    }
  }
  EXPECT_EQ(to_hex(hash), "634524c9655d9e97");
}

// Each player sees one of `types` private signals and makes one move; the tape grows as 2^types.
SequenceForm private_types_game(int types) {
  const HistoryGame game([types](const History& history) {
    if (history.size() < 2) return Node::chance(types);
    if (history.size() == 4) return Node::end(history[2], history[3]);
    return Node::decision(static_cast<int>(history.size() - 2), history[history.size() - 2], 2);
  });
  return expand(game, ForcedMoves::kRemove);
}

TEST(Branching, RefusesPastEitherBudgetAndSaysWhatIsLeft) {
  const SequenceForm form = private_types_game(40);
  const auto refusal = [&](Concept notion, BranchingBudget budget) {
    return error_of<OverBudget>([&] { compile_by_branching(form.players, form.leaves, notion, budget); });
  };
  const std::string too_large = refusal(Concept::kEfce, {.size = 200'000});
  for (const char* words : {"not triangle-free", "200,000 entries", "efcce or nfcce", "`--method lottery`"}) {
    EXPECT_NE(too_large.find(words), std::string::npos) << too_large;
  }
  const std::string too_slow = refusal(Concept::kNfcce, {.work = 1'000'000});
  EXPECT_NE(too_slow.find("1,000,000 steps"), std::string::npos) << too_slow;
  EXPECT_EQ(too_slow.find("coarser"), std::string::npos) << too_slow;
}

TEST(Branching, CanBeAbandoned) {
  const SequenceForm form = private_types_game(40);
  int polls = 0;
  const Poll poll = [&] {
    if (++polls == 2) throw std::domain_error("stop");
  };
  EXPECT_THROW(compile_by_branching(form.players, form.leaves, Concept::kEfce, {}, poll), std::domain_error);
}

TEST(Branching, SlowCompilesEveryPublicGameWithATriangle) {
  const std::vector<CorpusEntry> corpus = public_corpus();
  if (corpus.empty()) GTEST_SKIP() << "CORREQ_PUBLIC_GAMES is not set";
  for (const CorpusEntry& entry : corpus) {
    if (entry.refused || entry.triangle_free) continue;
    SCOPED_TRACE(entry.name);
    const SequenceForm form = expand(*load_game(entry.path, [](const auto&) {}), ForcedMoves::kRemove);
    std::mt19937_64 random(1);
    std::vector<double> plan;
    for (const Concept notion : kAllConcepts) {
      const Tape tape = compile_by_branching(form.players, form.leaves, notion);
      EXPECT_LT(tape.entry_count(), 200'000);
      for (int draw = 0; draw < 3; ++draw) draw_vertex(form, tape, random, plan);
    }
  }
}

}  // namespace
}  // namespace correq
