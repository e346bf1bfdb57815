#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "compile/polytope/connections.h"
#include "compile/polytope/decomposition.h"
#include "compile/polytope/plain_evaluator.h"
#include "games/catalog/registry.h"
#include "games/forms/expand.h"
#include "support/brute_force.h"
#include "support/example_games.h"
#include "support/random_game.h"

namespace correq {
namespace {

std::set<std::array<Index, 2>> connected_by_definition(const SequenceForm& form) {
  std::set<std::array<Index, 2>> pairs;
  const auto& [first, second] = form.players;
  for (const Leaf& leaf : form.leaves) {
    for (Index i = first.infoset_of[leaf.sequences[0]]; i != kNone; i = first.previous(i)) {
      for (Index j = second.infoset_of[leaf.sequences[1]]; j != kNone; j = second.previous(j)) {
        pairs.insert({i, j});
      }
    }
  }
  return pairs;
}

bool is_triangle(const SequenceForm& form, const std::set<std::array<Index, 2>>& connected,
                 const Triangle& triangle) {
  const auto [i, j] = triangle.sets;
  const auto& [first, second] = form.players;
  return i[0] != i[1] && j[0] != j[1] && first.infosets[i[0]].parent == first.infosets[i[1]].parent &&
         second.infosets[j[0]].parent == second.infosets[j[1]].parent && connected.contains({i[0], j[0]}) &&
         connected.contains({i[0], j[1]}) && connected.contains({i[1], j[0]});
}

// Calls `check(form, tape, random)` on games with public chance and without chance.
template <class Check>
void for_random_games(double most_profiles, const Check& check) {
  int checked = 0;
  for (std::uint64_t seed = 0; seed < 120; ++seed) {
    SCOPED_TRACE(seed);
    const ChanceMoves chance = seed % 2 == 0 ? ChanceMoves::kPublic : ChanceMoves::kAbsent;
    const SequenceForm form = expand(random_game(seed, {.chance = chance, .depth = 4 + int(seed % 3 == 0)}),
                                     seed % 4 < 2 ? ForcedMoves::kKeep : ForcedMoves::kRemove);
    if (count_pure_strategies(form.players[0]) * count_pure_strategies(form.players[1]) > most_profiles) {
      continue;
    }
    const std::optional<Tape> tape = decompose(form.players, form.leaves);
    ASSERT_TRUE(tape);
    std::mt19937_64 random(seed);
    check(form, *tape, random);
    ++checked;
  }
  EXPECT_GE(checked, 50);
}

TEST(Figure1, OnlyTheGameWithASeenActionHasATriangle) {
  for (const auto sees : {SecondPlayerSees::kNothing, SecondPlayerSees::kCoin, SecondPlayerSees::kAction}) {
    const SequenceForm form = expand(figure1_game(sees), ForcedMoves::kKeep);
    const Census census = take_census(form);
    EXPECT_EQ(census.triangle.has_value(), sees == SecondPlayerSees::kAction);
    EXPECT_EQ(decompose(form.players, form.leaves).has_value(), sees != SecondPlayerSees::kAction);
    EXPECT_EQ(census.connected_pairs, sees == SecondPlayerSees::kAction ? 4 : 2);
  }
}

TEST(Census, MatchesTheDefinitionsWithPrivateChance) {
  int triangles = 0;
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE(seed);
    const SequenceForm form =
        expand(random_game(seed, {.chance = ChanceMoves::kPrivate}), ForcedMoves::kKeep);
    const auto connected = connected_by_definition(form);
    const Census census = take_census(form);
    EXPECT_EQ(census.connected_pairs, connected.size());
    if (census.triangle) {
      ++triangles;
      EXPECT_TRUE(is_triangle(form, connected, *census.triangle));
      continue;
    }
    for (const auto& [i1, j2] : connected) {
      for (const auto& [i2, j1] : connected)
        EXPECT_FALSE(is_triangle(form, connected, {{{{i1, i2}, {j1, j2}}}}));
    }
  }
  EXPECT_GE(triangles, 10);
}

struct KnownSize {
  const char* game;
  std::uint64_t infosets, sequences, relevant_pairs, terminals;
};

Census expect_size(const KnownSize& known) {
  SCOPED_TRACE(known.game);
  const Census census = take_census(expand(*make_builtin_game(known.game), ForcedMoves::kKeep));
  EXPECT_EQ(census.infosets, known.infosets);
  EXPECT_EQ(census.sequences, known.sequences);
  EXPECT_EQ(census.relevant_pairs, known.relevant_pairs);
  EXPECT_EQ(census.terminals, known.terminals);
  EXPECT_FALSE(census.triangle);
  return census;
}

TEST(Census, GivesThePublishedSizes) {
  const Census three = expect_size({"goofspiel(ranks=3)", 426, 524, 3262, 216});
  EXPECT_EQ(three.connected_pairs, 1077);
  EXPECT_EQ(three.scaled_extensions, 2931);
  const Census four = expect_size({"goofspiel(ranks=4)", 17432, 21298, 265393, 13824});
  EXPECT_EQ(four.connected_pairs, 80884);
  EXPECT_EQ(four.scaled_extensions, 235956);
  expect_size({"sheriff", 99, 286, 3717, 396});
  expect_size({"sheriff(max_bribe=3,rounds=3)", 1096, 3809, 95768, 5632});
  expect_size({"battleship(width=3,height=1)", 47, 107, 1150, 135});
  expect_size({"battleship", 162, 506, 11049, 1072});
}

TEST(Census, SlowGivesThePublishedSizesOfLargeGames) {
  const Census five = expect_size({"goofspiel(ranks=5)", 1175330, 1428452, 36102736, 1728000});
  EXPECT_EQ(five.connected_pairs, 10505585);
  EXPECT_EQ(five.scaled_extensions, 31901355);
  expect_size({"sheriff(max_bribe=3,rounds=4)", 8776, 30433, 1023512, 45056});
  expect_size({"battleship(shots=3,ship_sizes=[1,2],ship_values=[1,1])", 16946, 35514, 740553, 32256});
  expect_size({"battleship(width=3,shots=3)", 15338, 62330, 3893341, 191916});
  expect_size({"battleship(width=3,shots=4)", 144938, 451130, 26443741, 969516});
}

void expect_counted_size(const SequenceForm& form, const Tape& tape) {
  const Census census = take_census(form);
  EXPECT_EQ(tape.operations.size(), census.scaled_extensions);
  EXPECT_EQ(tape.entry_count(), census.relevant_pairs);
  EXPECT_EQ(std::set(tape.pairs.begin(), tape.pairs.end()).size(), census.relevant_pairs);
}

TEST(Decomposition, FillsEachRelevantPairOnce) {
  for_random_games(
      1e300, [](const SequenceForm& form, const Tape& tape, auto&) { expect_counted_size(form, tape); });
  const SequenceForm form = expand(*make_builtin_game("goofspiel(ranks=3)"), ForcedMoves::kKeep);
  expect_counted_size(form, decompose(form.players, form.leaves).value());
}

TEST(Decomposition, AnyLocalStrategiesMeetTheVonStengelForgesConstraints) {
  for_random_games(1e300, [](const SequenceForm& form, const Tape& tape, auto& random) {
    const std::vector<double> plan = run_forward(tape, random_values(tape.entry_count(), random, -0.3));
    const EntryIndex entries(tape);
    for (int player = 0; player < 2; ++player) {
      for (const Infoset& set : form.players[player].infosets) {
        for (Index other = 0; other < form.players[1 - player].sequence_count(); ++other) {
          if (entries.find(make_pair_for(player, set.first, other)) == kNone) continue;
          double sum = 0;
          for (Index own = set.first; own < set.first + set.actions; ++own) {
            sum += plan[entries.at(make_pair_for(player, own, other))];
          }
          EXPECT_NEAR(sum, plan[entries.at(make_pair_for(player, set.parent, other))], 1e-12);
        }
      }
    }
    EXPECT_GE(*std::ranges::min_element(plan), 0);
  });
}

WeightedProfile random_vertex(const SequenceForm& form, const Tape& tape, std::mt19937_64& random,
                              std::vector<double>& plan) {
  std::vector<double> weights(tape.entry_count());
  for (const Operation& operation : tape.operations) {
    weights[operation.output + random() % operation.output_count()] = 1;
  }
  plan = run_forward(tape, weights);
  const EntryIndex entries(tape);
  WeightedProfile profile;
  for (int player = 0; player < 2; ++player) {
    for (Index own = 0; own < form.players[player].sequence_count(); ++own) {
      profile.strategies[player].push_back(plan[entries.at(make_pair_for(player, own, kEmptySequence))] == 1);
    }
  }
  return profile;
}

TEST(Decomposition, PureLocalStrategiesGiveAPairOfPureStrategies) {
  for_random_games(1e300, [](const SequenceForm& form, const Tape& tape, auto& random) {
    std::vector<double> plan;
    const auto [first, second] = random_vertex(form, tape, random, plan).strategies;
    for (Index entry = 0; entry < tape.entry_count(); ++entry) {
      EXPECT_EQ(plan[entry], first[tape.pairs[entry][0]] && second[tape.pairs[entry][1]] ? 1 : 0);
    }
  });
}

TEST(Decomposition, BestResponseEqualsBruteForce) {
  for_random_games(1000, [](const SequenceForm& form, const Tape& tape, auto& random) {
    const std::vector<double> gradient = random_values(tape.entry_count(), random, -1);
    double best = -1e300;
    const std::vector<PureStrategy> seconds = pure_strategies(form.players[1]);
    for (const PureStrategy& first : pure_strategies(form.players[0])) {
      for (const PureStrategy& second : seconds) {
        double value = 0;
        for (Index entry = 0; entry < tape.entry_count(); ++entry) {
          if (first[tape.pairs[entry][0]] && second[tape.pairs[entry][1]]) value += gradient[entry];
        }
        best = std::max(best, value);
      }
    }
    EXPECT_NEAR(best_response(tape, gradient), best, 1e-10);
  });
}

TEST(PlainEvaluator, GainsEqualBruteForce) {
  for_random_games(1000, [](const SequenceForm& form, const Tape& tape, auto& random) {
    std::vector<WeightedProfile> lottery;
    std::vector<double> plan(tape.entry_count());
    for (const double probability : {0.5, 0.3, 0.15, 0.05}) {
      std::vector<double> vertex;
      lottery.push_back(random_vertex(form, tape, random, vertex));
      lottery.back().probability = probability;
      for (Index entry = 0; entry < plan.size(); ++entry) plan[entry] += probability * vertex[entry];
    }
    for (const Concept solution_concept : kAllConcepts) {
      EXPECT_NEAR(PlainEvaluator(form, tape, solution_concept).evaluate(plan).violation,
                  brute_force_violation(form, solution_concept, lottery), 1e-10);
    }
  });
}

}  // namespace
}  // namespace correq
