#pragma once

#include <array>
#include <bitset>

#include "compile/shards/compiled_game.h"
#include "solvers/regret/kernels/scaling.h"

namespace correq {

/// The arrays that last from one pass to the next.
enum class Field : std::uint8_t {
  // The mediator's, with a slot for each share.
  kRegrets,
  kPredictions,
  kAverage,
  // The replies', with a slot for each action under each trigger.
  kReplyRegrets,
  kReplyAverage,
  // With a slot for each trigger. Under the simplex rule, kTriggerBases holds the last gains.
  kTriggerBases,
  kTriggerSquares,
  kMultipliers,
  kMultiplierAverage,
  // The best plan from before the learning last started afresh, with a slot for each share.
  kKept,
  // Only in checkpoints, and always in doubles: a plan that another method has found.
  kHeld,
  // The game's.
  kPayoffs,
  // The anchored rule's: for each domain, the members of `Slots` in their order.
  kShareValues,
  kShareAnchors,
  kShareStiffnesses,
  kShareExcursions,
  kShareTargets,
  kShareSteps,
  kReplyValues,
  kReplyAnchors,
  kReplyStiffnesses,
  kReplyExcursions,
  kReplyTargets,
  kReplySteps,
  kTriggerValues,
  kTriggerAnchors,
  kTriggerStiffnesses,
  kTriggerExcursions,
  kTriggerTargets,
  kTriggerSteps,
  // The game's, for that rule: chance's probability of each payoff.
  kChances,
};

inline constexpr std::size_t kFieldCount = static_cast<std::size_t>(Field::kChances) + 1;
using FieldSet = std::bitset<kFieldCount>;

inline constexpr std::size_t index_of(Field field) { return static_cast<std::size_t>(field); }

/// What the slots of a field stand for.
enum class Domain : std::uint8_t { kShares, kReplies, kTriggers, kPayoffs };
inline constexpr std::size_t kDomainCount = 4;

/// For each domain but the last.
inline constexpr std::size_t kAnchoredFields = 6;

inline constexpr Domain domain_of(Field field) {
  if (field >= Field::kShareValues)
    return static_cast<Domain>((index_of(field) - index_of(Field::kShareValues)) / kAnchoredFields);
  if (field <= Field::kAverage || field == Field::kKept || field == Field::kHeld) return Domain::kShares;
  if (field <= Field::kReplyAverage) return Domain::kReplies;
  return field == Field::kPayoffs ? Domain::kPayoffs : Domain::kTriggers;
}

/// For one shard of the class.
std::size_t slot_count(const CompiledGame& game, Index shard_class, Domain domain);

/// For each outcome: chance times each player's scaled payoff, the scaled objective and each measure.
class OutcomeValues {
 public:
  OutcomeValues(const CompiledGame& game, const Scaling& scaling);

  /// With chance's probability for the payoffs and the objective.
  static OutcomeValues of_chances(const CompiledGame& game);

  /// By a share of each value's size.
  void raise_objective(double share) {
    for (std::size_t at = players_; at < values_.size(); at += players_ + 1)
      values_[at] += share * std::abs(values_[at]);
  }

  /// Writes one shard's slots of Field::kPayoffs, `stride` apart.
  template <class Real>
  void write(const ShardClass& shard_class, Index instance, Real* slots, std::size_t stride) const {
    const std::span<const Index> outcomes = shard_class.outcomes_of(instance);
    std::size_t at = 0;
    for (const auto& [player, leaf] : shard_class.routine.payoff_owners) {
      slots[stride * at++] = static_cast<Real>(value(outcomes[leaf], player));
    }
    for (const Index outcome : outcomes.first(has_objective_ ? outcomes.size() : 0))
      slots[stride * at++] = static_cast<Real>(value(outcome, players_));
    for (const std::vector<double>& measure : measures_) {
      for (const Index outcome : outcomes) slots[stride * at++] = static_cast<Real>(measure[outcome]);
    }
  }

 private:
  /// The objective's comes after the players'.
  double value(std::size_t outcome, std::size_t unit) const {
    return values_[outcome * (players_ + 1) + unit];
  }

  std::size_t players_;
  std::vector<double> values_;
  std::vector<std::vector<double>> measures_;
  bool has_objective_;
};

}  // namespace correq
