#include <gmock/gmock.h>

#include <sstream>

#include "judge/verify/verify.h"
#include "solvers/lottery/plain_judge.h"
#include "support/brute_force.h"
#include "support/errors.h"
#include "support/random_game.h"
#include "support/random_lottery.h"

namespace correq {
namespace {

HistoryGame game_of_seed(int seed, int depth) {
  return random_game(seed, {.chance = ChanceMoves::kPrivate, .depth = depth, .players = 1 + seed % 4});
}

// Lists every set, reached or not.
std::string mixture_text(const Game& game, const GameForm& form, const Lottery& lottery) {
  std::ostringstream json;
  MixtureWriter writer(json);
  for (const auto& [probability, strategies] : lottery.profiles) {
    Mixture::Profile profile{probability};
    for (int player = 0; player < game.players(); ++player) {
      const PlayerTree& tree = form.players[player];
      profile.strategies.emplace_back();
      profile.draws.emplace_back();
      for (Index set = 0; set < tree.infoset_count(); ++set) {
        const auto first = strategies[player].begin() + tree.infosets[set].first;
        const std::vector<double> list(first, first + tree.infosets[set].actions);
        const auto certain = static_cast<Index>(std::ranges::find(list, 1) - list.begin());
        if (certain < list.size())
          profile.strategies[player].push_back({set_number(game, tree, set), certain + 1});
        if (certain == list.size()) profile.draws[player].push_back({set_number(game, tree, set), list});
      }
    }
    writer.add(profile);
  }
  writer.finish();
  return json.str();
}

// Over every pure strategy that the player may be recommended, and every one as the reply.
class PureTrials {
 public:
  PureTrials(const GameForm& form, const Lottery& lottery, int player)
      : tree_(form.players[player]), strategies_(pure_strategies(tree_)) {
    for (const PureStrategy& told : strategies_) {
      std::vector<double>& pays = pays_.emplace_back(tree_.sequence_count());
      for (const auto& [probability, strategies] : lottery.profiles) {
        double mass = probability;
        for (Index sequence = 1; sequence < told.size(); ++sequence)
          mass *= told[sequence] ? strategies[player][sequence] : 1;
        for (Index leaf = 0; leaf < form.leaf_count() && mass > 0; ++leaf) {
          const Index outcome = form.leaf_outcomes[leaf];
          double value = mass * form.chances[outcome] * form.payoff(outcome, player);
          for (int other = 0; other < form.player_count(); ++other) {
            const PlayerTree& tree = form.players[other];
            for (Index move = form.sequences_of(leaf)[other]; other != player && move != kEmptySequence;
                 move = tree.infosets[tree.infoset_of[move]].parent)
              value *= strategies[other][move];
          }
          pays[form.sequences_of(leaf)[player]] += value;
        }
      }
    }
  }

  double violation(Concept notion) const {
    if (notion == Concept::kNfcce) return gain(kEmptySequence, kEmptySequence, 1, tree_.sequence_count());
    double most = 0;
    for (Index index = 0; index < tree_.infoset_count(); ++index) {
      const Infoset& set = tree_.infosets[index];
      for (Index told = set.first; told < set.first + set.actions; ++told)
        most = std::max(most, gain(notion == Concept::kEfce ? told : set.parent, set.parent, set.first,
                                   tree_.end_sequence(index)));
    }
    return most;
  }

 private:
  // From replacing the sequences from `first` up to `end`, which follow `parent`.
  double gain(Index told, Index parent, Index first, Index end) const {
    double most = 0;
    for (const PureStrategy& reply : strategies_) {
      double total = 0;
      for (std::size_t i = 0; i < strategies_.size() && reply[parent]; ++i) {
        for (Index sequence = first; sequence < end && strategies_[i][told]; ++sequence)
          total += pays_[i][sequence] * ((reply[sequence] ? 1 : 0) - (strategies_[i][sequence] ? 1 : 0));
      }
      most = std::max(most, total);
    }
    return most;
  }

  const PlayerTree& tree_;
  std::vector<PureStrategy> strategies_;
  /// For each recommended strategy, what each sequence's leaves pay, times its probability.
  std::vector<std::vector<double>> pays_;
};

TEST(VerifyPlayers, EqualsBruteForce) {
  int violated = 0;
  for (int seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    const HistoryGame game = game_of_seed(seed, 4);
    const GameForm form = expand_form(game);
    std::mt19937_64 random(seed);
    const Lottery lottery = random_lottery(form, 3, 0.5, random);
    const std::string text = mixture_text(game, form, lottery);
    for (int player = 0; player < game.players(); ++player) {
      if (count_pure_strategies(form.players[player]) > 24) continue;
      const PureTrials trials(form, lottery, player);
      for (const Concept notion : kAllConcepts) {
        const double expected = trials.violation(notion);
        EXPECT_NEAR(verify_text(game, text, "f", notion).violations[player], expected, 1e-10);
        violated += expected > 1e-3 ? 1 : 0;
      }
    }
  }
  EXPECT_GT(violated, 100);
}

void expect_figures_of_the_judge(const Game& game, int profiles, double purity, std::mt19937_64& random) {
  const GameForm form = expand_form(game);
  const Lottery lottery = random_lottery(form, profiles, purity, random);
  const Mixture mixture = parse_mixture(mixture_text(game, form, lottery), "f", game.players());
  for (const Concept notion : kAllConcepts) {
    const Judgement expected = judge_lottery(form, notion, lottery, {PlayerValues::filled(game.players())});
    const Verdict verdict = verify_mixture(game, mixture, notion);
    EXPECT_NEAR(verdict.violation, expected.violation, 1e-10);
    EXPECT_THAT(verdict.payoffs, testing::Pointwise(testing::DoubleNear(1e-10), expected.payoffs));
    EXPECT_THAT(verdict.violations, testing::Pointwise(testing::DoubleNear(1e-10), expected.violations));
    EXPECT_THAT(verdict.gains, testing::Pointwise(testing::DoubleNear(1e-10), expected.gains));
  }
}

TEST(VerifyPlayers, AgreesWithTheSolversJudge) {
  for (int seed = 0; seed < 36; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    expect_figures_of_the_judge(game_of_seed(seed, 5), 1 + seed % 7, 0.5 * (seed % 3), random);
  }
}

// Most sequences are then played by few of the profiles, and some by far fewer than others.
TEST(VerifyPlayers, SlowAgreesOnManyPureProfilesOfWideSets) {
  for (int seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const HistoryGame game = random_game(
        seed, {.chance = ChanceMoves::kPrivate, .depth = 5, .max_actions = 7, .players = 2 + seed % 3});
    expect_figures_of_the_judge(game, 200, seed % 2 == 0 ? 1 : 0.95, random);
  }
}

TEST(VerifyPlayers, NamesTheThirdPlayerAndCountsTheStrategies) {
  const HistoryGame game =
      HistoryGame([](const History& history) {
        return history.size() == 3 ? Node::end() : Node::decision(int(history.size()), 0, 2);
      }).with_players(3, [](const History& history, int player) { return player * history[2]; });
  const auto verify = [&](const std::string& strategies) {
    return verify_text(game, R"({"profiles": [{"probability": 1, "strategies": [)" + strategies + "]}]}", "f",
                       Concept::kEfce);
  };
  EXPECT_EQ(verify(R"({"1": 1}, {"1": 1}, {"1": [0.25, 0.75]})").worst_trigger.value_or(WorstTrigger{}).words,
            "Player 3 gains 0.5 by ignoring the mediator once told action 1 at set 1 and playing action 2 at "
            "set 1.");
  EXPECT_EQ(error_of([&] { verify(R"({"1": 1}, {"1": 1})"); }),
            R"(f: line 1: "strategies" must list one strategy for each player, and the game has 3)");
  EXPECT_THAT(error_of([&] { verify_mixture(game, {{Mixture::Profile{1}}}, Concept::kEfce); }),
              testing::HasSubstr("one strategy for each player"));
  EXPECT_THAT(error_of([&] { verify_text(game, "infoset1,action1", "f", Concept::kEfce); }),
              testing::HasSubstr("a plan is for two players, and game has 3"));
}

}  // namespace
}  // namespace correq
