#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "compile/polytope/connections.h"
#include "compile/shards/flat_game.h"
#include "games/catalog/registry.h"
#include "judge/verify/verify.h"
#include "planned_game.h"
#include "results/exports/mediator.h"
#include "results/exports/peeling.h"
#include "results/exports/plan_export.h"
#include "results/exports/sampler.h"
#include "solvers/regret/regret_solver.h"
#include "support/brute_force.h"
#include "support/errors.h"
#include "support/example_games.h"
#include "support/random_game.h"
#include "support/staged_game.h"

namespace correq {
namespace {

using testing::HasSubstr;

// A set's number and an action's position.
using MoveKey = std::pair<std::int64_t, Index>;

enum class Shares : std::uint8_t { kAnySign, kTied, kTiny, kSolved };

void set_shares(PlannedGame& planned, Shares kind, std::uint64_t seed) {
  const FlatGame flat = flatten(planned.compiled);
  std::mt19937_64 random(seed);
  std::vector<double> weights = random_values(flat.tape.entry_count(), random, -0.25, 1);
  if (kind == Shares::kTied) {
    for (double& weight : weights) weight = std::ceil(2 * weight);
  } else if (kind == Shares::kTiny) {
    for (double& weight : weights) weight = weight < 0 ? 1e-160 : std::pow(weight, 20);
  } else if (kind == Shares::kSolved) {
    Workers workers(1);
    RegretSolver solver(planned.compiled,
                        RegretSolver::first_state(planned.compiled, nullptr, seed % 2 == 0, true), workers,
                        {});
    for (int i = 0; i < 40; ++i) solver.step();
    weights = flat.weights_of(planned.compiled,
                              solver.executor().reader(seed % 3 == 0 ? Field::kRegrets : Field::kAverage));
  }
  planned.plan = flat.plan_of(weights);
}

// Runs `check` on games with every kind of chance, under every concept and kind of plan.
void for_random_plans(std::uint64_t seeds, const std::function<void(const PlannedGame&)>& check) {
  int sharded = 0;
  int branching = 0;
  int mixed = 0;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    for (const ChanceMoves chance : {ChanceMoves::kAbsent, ChanceMoves::kPublic, ChanceMoves::kPrivate}) {
      const HistoryGame game = random_game(seed, {.chance = chance, .depth = 5, .repeats = seed % 5 < 2});
      SCOPED_TRACE(testing::Message() << "seed " << seed << ", chance " << static_cast<int>(chance));
      PlannedGame planned(game, kAllConcepts[seed % 3]);
      set_shares(planned, static_cast<Shares>(seed / 3 % 4), seed);
      sharded += measure(planned.compiled).shards > 3 ? 1 : 0;
      branching += planned.compiled.compiler == Compiler::kBranching ? 1 : 0;
      check(planned);
    }
    if (seed % 4 != 0) continue;
    const HistoryGame game = staged_game(seed, {.continuing = 2});
    SCOPED_TRACE(testing::Message() << "staged, seed " << seed);
    PlannedGame planned(game, kAllConcepts[seed % 3]);
    set_shares(planned, static_cast<Shares>(seed / 4 % 4), seed);
    mixed += planned.compiled.compiler == Compiler::kBranching && planned.compiled.classes.size() > 1 ? 1 : 0;
    check(planned);
  }
  EXPECT_GT(mixed, seeds / 16);
  EXPECT_GT(sharded, seeds / 6);
  EXPECT_GT(branching, seeds / 12);
}

void expect_verified(const PlannedGame& planned, const std::string& text) {
  const Verdict verdict = verify_text(planned.game, text, "export", planned.compiled.solution_concept);
  const Evaluation exact = judge_plan(planned.compiled, planned.plan);
  const double tolerance = 1e-11 * (1 + payoff_range(planned.compiled.form.outcomes));
  EXPECT_NEAR(verdict.violation, exact.violation, tolerance);
  for (int player = 0; player < 2; ++player)
    EXPECT_NEAR(verdict.payoffs[player], exact.payoffs[player], tolerance);
}

// Each player's moves in a profile, and the empty sequence.
std::array<std::set<MoveKey>, 2> moves_of(const Mixture::Profile& profile) {
  std::array<std::set<MoveKey>, 2> moves;
  for (int player = 0; player < 2; ++player) {
    moves[player].emplace(0, 0);
    for (const Mixture::Choice& choice : profile.strategies[player])
      moves[player].emplace(choice.infoset, choice.action);
  }
  return moves;
}

// The plan's entries, each with the probability that a lottery gives it.
std::vector<std::pair<double, double>> compare_with_plan(const PlannedGame& planned, const Mixture& lottery) {
  std::map<std::pair<MoveKey, MoveKey>, std::size_t> positions;
  std::vector<std::pair<double, double>> entries;
  for_each_plan_entry(planned.game, planned.compiled, planned.plan, [&](const PlanEntry& entry) {
    const auto& [first, second] = entry.moves;
    positions[{{first.infoset, first.action}, {second.infoset, second.action}}] = entries.size();
    entries.emplace_back(entry.probability, 0);
  });
  EXPECT_EQ(positions.size(), entries.size());
  for (const Mixture::Profile& profile : lottery.profiles) {
    const auto moves = moves_of(profile);
    for (const MoveKey& first : moves[0]) {
      for (const MoveKey& second : moves[1]) {
        const auto found = positions.find({first, second});
        if (found != positions.end()) entries[found->second].second += profile.probability;
      }
    }
  }
  return entries;
}

// How likely a lottery makes each move, and each set to be reached (under action 0). It plays the game
// itself.
class LotteryMarginals {
 public:
  LotteryMarginals(const PlannedGame& planned, const Mixture& lottery) : form_(planned.compiled.form) {
    for (const Mixture::Profile& profile : lottery.profiles) {
      moves_ = moves_of(profile);
      for (int player = 0; player < 2; ++player) {
        for (const auto& choice : profile.strategies[player])
          totals[player][{choice.infoset, choice.action}] += profile.probability;
      }
      play(*planned.game.start(), profile.probability);
    }
  }

  std::array<std::map<MoveKey, double>, 2> totals;

 private:
  void play(Cursor& cursor, double probability) {
    const Node node = cursor.node();
    for (int action = 0; action < node.actions; ++action) {
      double share = node.turn == Turn::kChance ? cursor.probability(action) : 1;
      if (node.turn != Turn::kChance && node.actions > 1) {
        const int player = static_cast<int>(node.turn);
        const std::int64_t number =
            std::ranges::find(form_.keys[player], node.infoset) - form_.keys[player].begin() + 1;
        if (!moves_[player].contains({number, action + 1})) continue;
        totals[player][{number, 0}] += probability;
      }
      cursor.play(action);
      play(cursor, probability * share);
      cursor.undo();
    }
  }

  const SequenceForm& form_;
  std::array<std::set<MoveKey>, 2> moves_;
};

Mixture draw_lottery(const PlannedGame& planned, int count) {
  Sampler sampler(planned.game, planned.compiled, planned.plan);
  Mixture lottery;
  for (int number = 0; number < count; ++number) {
    lottery.profiles.push_back(sampler.draw(7, number));
    lottery.profiles.back().probability = 1.0 / count;
  }
  return lottery;
}

// Five standard deviations, and a few draws for rare events. What is impossible must never be drawn.
double sampling_error(double probability, int count) {
  return probability == 0 ? 0
                          : 5 * std::sqrt(std::abs(probability * (1 - probability)) / count) + 3.0 / count;
}

TEST(PlanExport, HasTheEntriesOfTheFlatTapeAndPassesVerify) {
  for_random_plans(72, [](const PlannedGame& planned) {
    const FlatGame flat = flatten(planned.compiled);
    const std::vector<double> values =
        run_forward(flat.tape, flat.weights_of(planned.compiled, planned.plan));
    std::vector<double> named;
    for (Index entry = 0; entry < values.size(); ++entry) {
      if (flat.tape.pairs[entry] != kUnnamed) named.push_back(values[entry]);
    }
    const std::string text = planned.written(write_plan, never_stop);
    std::istringstream lines(text.substr(text.find('\n') + 1));
    std::vector<double> read;
    for (std::string line; std::getline(lines, line);)
      read.push_back(std::strtod(&line[line.rfind(',') + 1], nullptr));
    std::ranges::sort(named);
    std::ranges::sort(read);
    EXPECT_THAT(read, testing::Pointwise(testing::DoubleEq(), named));
    if (!take_census(flat.form.players, flat.form.leaves).triangle) expect_verified(planned, text);
  });
}

TEST(Peeling, ReproducesThePlanWithFewDistinctProfiles) {
  for_random_plans(72, [](const PlannedGame& planned) {
    const std::string text = planned.written(write_mixture, never_stop, MixtureLimits());
    expect_verified(planned, text);
    const Mixture mixture = parse_mixture(text, "export");
    EXPECT_LE(mixture.profiles.size(), flatten(planned.compiled).tape.entry_count());
    std::set<std::array<std::set<MoveKey>, 2>> distinct;
    double total = 0;
    for (const Mixture::Profile& profile : mixture.profiles) {
      EXPECT_GT(profile.probability, 0.99 * kLeastProfileProbability);
      EXPECT_TRUE(distinct.insert(moves_of(profile)).second);
      total += profile.probability;
    }
    EXPECT_NEAR(total, 1, 1e-14);
    for (const auto& [entry, mixed] : compare_with_plan(planned, mixture)) EXPECT_NEAR(mixed, entry, 1e-11);
  });
}

TEST(Peeling, LeavesNoDustWhereSharesTie) {
  const auto game = make_builtin_game("goofspiel(ranks=3)");
  const PlannedGame planned(*game);
  const Mixture mixture = make_mixture(*game, planned.compiled, planned.plan);
  ASSERT_GE(mixture.profiles.size(), 9);
  for (const Mixture::Profile& profile : mixture.profiles) EXPECT_GT(profile.probability, 1e-4);
}

TEST(Peeling, WritesNothingPastALimitAndPointsToSample) {
  const auto game = make_builtin_game("goofspiel(ranks=3)");
  const PlannedGame planned(*game);
  MixtureLimits exact{flatten(planned.compiled).tape.entry_count(), 0};
  for (const Mixture::Profile& profile : make_mixture(*game, planned.compiled, planned.plan).profiles) {
    exact.choices += profile.strategies[0].size() + profile.strategies[1].size();
  }
  EXPECT_NO_THROW(planned.written(write_mixture, never_stop, exact));
  for (const MixtureLimits limits :
       {MixtureLimits{exact.entries - 1, exact.choices}, MixtureLimits{exact.entries, exact.choices - 1}}) {
    std::ostringstream out;
    EXPECT_THAT(error_of<LimitError>(
                    [&] { write_mixture(out, *game, planned.compiled, planned.plan, never_stop, limits); }),
                HasSubstr("`sample`"));
    EXPECT_EQ(out.str(), "");
  }
}

TEST(Mediator, HasTheMarginalsOfTheMixture) {
  for_random_plans(72, [](const PlannedGame& planned) {
    LotteryMarginals mixed(planned, make_mixture(planned.game, planned.compiled, planned.plan));
    const Mediator mediator = make_mediator(planned.game, planned.compiled, planned.plan);
    for (int player = 0; player < 2; ++player) {
      ASSERT_EQ(mediator.sets[player].size(), planned.compiled.form.players[player].infoset_count());
      for (const MediatorSet& set : mediator.sets[player]) {
        auto& totals = mixed.totals[player];
        EXPECT_NEAR(set.reached, totals[MoveKey(set.number, 0)], 1e-11);
        double listed = 0;
        for (Index i = 1; i <= set.actions.size(); ++i) listed += totals[{set.number, i}];
        for (Index i = 1; i <= set.actions.size(); ++i) {
          const MediatorAction& action = set.actions[i - 1];
          EXPECT_NEAR(action.overall, totals[MoveKey(set.number, i)], 1e-11);
          EXPECT_NEAR(action.probability.value_or(0) * listed, action.overall, 1e-11);
        }
      }
    }
  });
}

TEST(Sampler, FrequenciesMatchThePlanAndTheMediator) {
  constexpr int kDraws = 400;
  for_random_plans(24, [](const PlannedGame& planned) {
    const Mixture lottery = draw_lottery(planned, kDraws);
    EXPECT_NO_THROW(verify_mixture(planned.game, lottery, planned.compiled.solution_concept));
    for (const auto& [entry, frequency] : compare_with_plan(planned, lottery)) {
      EXPECT_NEAR(frequency, entry, sampling_error(entry, kDraws));
    }
    LotteryMarginals drawn(planned, lottery);
    const Mediator mediator = make_mediator(planned.game, planned.compiled, planned.plan);
    for (int player = 0; player < 2; ++player) {
      for (const MediatorSet& set : mediator.sets[player]) {
        for (Index i = 1; i <= set.actions.size(); ++i) {
          const double overall = set.actions[i - 1].overall;
          EXPECT_NEAR(drawn.totals[player][MoveKey(set.number, i)], overall, sampling_error(overall, kDraws));
        }
      }
    }
  });
}

TEST(Sampler, ADrawDependsOnItsSeedAndNumberAlone) {
  const auto game = make_builtin_game("goofspiel(ranks=3)");
  PlannedGame planned(*game);
  set_shares(planned, Shares::kAnySign, 1);
  const Mixture sample = parse_mixture(planned.written(write_sample, 5, 42, never_stop), "sample");
  ASSERT_EQ(sample.profiles.size(), 5);
  Sampler sampler(*game, planned.compiled, planned.plan);
  std::set<std::array<std::set<MoveKey>, 2>> distinct;
  for (const int number : {3, 0, 4, 2, 1}) {
    EXPECT_EQ(sample.profiles[number].probability, 0.2);
    EXPECT_EQ(moves_of(sampler.draw(42, number)), moves_of(sample.profiles[number]));
    for (const int seed : {42, 43}) distinct.insert(moves_of(sampler.draw(seed, number)));
  }
  EXPECT_EQ(distinct.size(), 10);
  EXPECT_THAT(error_of([&] { planned.written(write_sample, 0, 42, never_stop); }), HasSubstr("at least 1"));
}

// Users' seeds must keep their draws. The actions come from a separate implementation of SplitMix64.
TEST(Sampler, ASeedGivesTheSameDrawsEverywhere) {
  const HistoryGame game = matrix_game({8, std::vector<std::array<double, 2>>(8)});
  const PlannedGame planned(game);
  std::vector<Index> actions;
  for (const auto& profile :
       parse_mixture(planned.written(write_sample, 6, 2020, never_stop), "sample").profiles) {
    for (const auto& strategy : profile.strategies) actions.push_back(strategy.at(0).action);
  }
  EXPECT_THAT(actions, testing::ElementsAre(6, 8, 6, 7, 1, 3, 8, 1, 5, 6, 2, 4));
}

TEST(Sampler, ReadsOnlyTheShardsThatCarryMass) {
  const auto game = make_builtin_game("goofspiel(ranks=4)");
  const PlannedGame planned(*game);
  std::vector<std::pair<Index, Index>> read;
  const Plan watched = [&](Index shard_class, Index instance, std::span<double> shares) {
    read.emplace_back(shard_class, instance);
    planned.plan(shard_class, instance, shares);
  };
  const Mixture::Profile profile = Sampler(*game, planned.compiled, watched).draw(0, 0);
  EXPECT_LT(read.size(), measure(planned.compiled).shards / 2);
  for (const auto& [shard_class, instance] : read) {
    bool is_needed = shard_class == planned.compiled.root();
    for (int player = 0; player < 2; ++player) {
      for (const Index set : planned.compiled.classes[shard_class].sets_of(player, instance)) {
        is_needed |=
            std::ranges::binary_search(profile.strategies[player], set + 1, {}, &Mixture::Choice::infoset);
      }
    }
    EXPECT_TRUE(is_needed);
  }
}

TEST(Exports, StopWhenThePollThrows) {
  const auto game = make_builtin_game("goofspiel(ranks=3)");
  const PlannedGame planned(*game);
  const Poll stop = [] { throw std::range_error("stop"); };
  EXPECT_THROW(planned.written(write_plan, stop), std::range_error);
  EXPECT_THROW(planned.written(write_mixture, stop, MixtureLimits()), std::range_error);
  EXPECT_THROW(planned.written(write_sample, 1, 0, stop), std::range_error);
  EXPECT_THROW(make_mediator(*game, planned.compiled, planned.plan, stop), std::range_error);
}

}  // namespace
}  // namespace correq
