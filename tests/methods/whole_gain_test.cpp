#include <gtest/gtest.h>

#include "games/forms/expand.h"
#include "judge/verify/verify.h"
#include "results/exports/peeling.h"
#include "run/solve/run.h"
#include "support/brute_force.h"
#include "support/random_game.h"

namespace correq {
namespace {

// Tries every way to disobey: any set of triggers, each with any pure strategy as its reply.
class BruteForce {
 public:
  BruteForce(const SequenceForm& form, Concept notion, int player,
             const std::vector<WeightedProfile>& lottery)
      : form_(form),
        treeplex_(form.players[player]),
        notion_(notion),
        player_(player),
        lottery_(lottery),
        strategies_(pure_strategies(treeplex_)) {
    if (notion == Concept::kNfcce) triggers_.push_back({kNone, kEmptySequence});
    for (Index index = 0; index < treeplex_.infoset_count(); ++index) {
      const Infoset& set = treeplex_.infosets[index];
      if (notion == Concept::kEfcce) triggers_.push_back({index, set.parent});
      for (Index action = 0; notion == Concept::kEfce && action < set.actions; ++action)
        triggers_.push_back({index, set.first + action});
    }
  }

  double policies() const { return std::pow(strategies_.size() + 1, triggers_.size()); }

  double whole_gain() const {
    // 0 obeys, and any other number names a reply.
    std::vector<std::size_t> policy(triggers_.size());
    const double obeying = payoff(policy);
    for (double best = obeying;; best = std::max(best, payoff(policy))) {
      auto digit = policy.begin();
      for (; digit != policy.end() && ++*digit > strategies_.size(); ++digit) *digit = 0;
      if (digit == policy.end()) return best - obeying;
    }
  }

 private:
  // The sequence played at each set. A reply that does not reach the set plays its first action.
  PureStrategy play(const PureStrategy& told, const std::vector<std::size_t>& policy) const {
    PureStrategy played(told.size());
    std::vector<std::size_t> reply(told.size(), notion_ == Concept::kNfcce ? policy[0] : 0);
    played[kEmptySequence] = true;
    for (Index index = 0; index < treeplex_.infoset_count(); ++index) {
      const Infoset& set = treeplex_.infosets[index];
      if (!played[set.parent]) continue;
      std::size_t following = reply[set.parent];
      for (std::size_t i = 0; i < triggers_.size() && following == 0; ++i) {
        if (triggers_[i].first == index && told[triggers_[i].second]) following = policy[i];
      }
      const PureStrategy& source = following == 0 ? told : strategies_[following - 1];
      Index choice = set.first + set.actions - 1;
      while (choice > set.first && !source[choice]) --choice;
      played[choice] = true;
      reply[choice] = following;
    }
    return played;
  }

  double payoff(const std::vector<std::size_t>& policy) const {
    double total = 0;
    for (const auto& [probability, strategies] : lottery_) {
      const PureStrategy played = play(strategies[player_], policy);
      for (const auto& [sequences, outcome] : form_.leaves) {
        if (played[sequences[player_]] && strategies[1 - player_][sequences[1 - player_]])
          total += probability * form_.outcomes[outcome].chance * form_.outcomes[outcome].payoffs[player_];
      }
    }
    return total;
  }

  const SequenceForm& form_;
  const Treeplex& treeplex_;
  Concept notion_;
  int player_;
  const std::vector<WeightedProfile>& lottery_;
  std::vector<PureStrategy> strategies_;
  /// The set, and the sequence told.
  std::vector<std::pair<Index, Index>> triggers_;
};

std::vector<WeightedProfile> lottery_of(const Mixture& mixture, const SequenceForm& form) {
  std::vector<WeightedProfile> lottery;
  for (const Mixture::Profile& profile : mixture.profiles) {
    WeightedProfile& weighted = lottery.emplace_back(WeightedProfile{profile.probability, {}});
    for (int player = 0; player < 2; ++player) {
      PureStrategy& strategy = weighted.strategies[player];
      strategy.resize(form.players[player].sequence_count());
      strategy[kEmptySequence] = true;
      for (const Mixture::Choice& choice : profile.strategies[player])
        strategy[form.players[player].infosets[choice.infoset - 1].first + choice.action - 1] = true;
    }
  }
  return lottery;
}

TEST(WholeGain, SolveAndVerifyAgreeWithBruteForce) {
  int beyond_one_trigger = 0;
  for (std::uint64_t seed = 0; seed < 90; ++seed) {
    SCOPED_TRACE(seed);
    const auto game =
        std::make_shared<HistoryGame>(random_game(seed, {static_cast<ChanceMoves>(seed / 3 % 3), 4, 2}));
    const Concept notion = kAllConcepts[seed % 3];
    const auto [result, found] = start_run(
        {{.solution_concept = notion, .method = Method::kRegret, .tolerance = 0, .max_iterations = 1}, game});
    const Mixture mixture = make_mixture(*game, *found.compiled, found.plan);
    const Verdict verdict = verify_mixture(*game, mixture, notion);
    const SequenceForm form = expand(*game, ForcedMoves::kRemove);
    const std::vector<WeightedProfile> lottery = lottery_of(mixture, form);
    for (int player = 0; player < 2; ++player) {
      EXPECT_NEAR(verdict.gains[player], result.gains[player], 1e-10);
      const BruteForce brute(form, notion, player, lottery);
      if (brute.policies() > 2500) continue;
      EXPECT_NEAR(brute.whole_gain(), result.gains[player], 1e-10);
      beyond_one_trigger += result.gains[player] > verdict.violations[player] + 1e-6 ? 1 : 0;
    }
  }
  EXPECT_GT(beyond_one_trigger, 5);
}

TEST(WholeGain, SlowCanDwarfTheViolation) {
  Options options{
      .game = "battleship(width=3,shots=3)", .objective = {{1, 1}}, .tolerance = 1e-3, .max_iterations = 1};
  const Result early = solve(options);
  EXPECT_LT(early.violation, 4e-4);
  EXPECT_NEAR(std::ranges::max(early.gains), 1.0 / 3, 1e-3);
  options.gain_tolerance = 1e-2;
  options.tolerance = 1;
  options.max_iterations.reset();
  const Result later = solve(options);
  EXPECT_EQ(later.status, Status::kConverged);
  EXPECT_LE(std::ranges::max(later.gains), 1e-2);
}

}  // namespace
}  // namespace correq
