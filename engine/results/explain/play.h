// An equilibrium as explaining reads it, be it a plan or a lottery.
#pragma once

#include <memory>

#include "compile/polytope/triggers.h"
#include "compile/shards/shard.h"
#include "games/forms/lottery.h"

namespace correq {

struct ReachedLeaf {
  std::span<const Index> sequences;
  double chance = 1;
  /// Chance included. It is positive.
  double probability = 0;
  std::span<const double> payoffs;
};

/// Visits some leaves on the calling thread. It may be called again.
using LeafStream = std::function<void(const std::function<void(const ReachedLeaf&)>&)>;

class Play {
 public:
  virtual ~Play() = default;

  virtual int players() const = 0;
  virtual const Treeplex& tree(int player) const = 0;
  /// The `Node::infoset` of each set, and the number by which users know one.
  virtual const std::vector<std::uint64_t>& keys(int player) const = 0;
  virtual std::int64_t number(int player, Index set) const = 0;
  virtual Interval payoff_range(int player) const = 0;

  /// Where all obey.
  virtual LeafStream obeyed() const = 0;
  /// For each trigger, the leaves from its set on. Each is as likely as that the player hears the trigger's
  /// recommendation, and that chance and the others play for the leaf.
  virtual std::vector<LeafStream> heard(std::span<const Trigger> triggers) const = 0;
  /// For each player, by `slot_of`: what each trigger's best reply gains, if it does not begin by obeying.
  virtual std::vector<std::vector<double>> gains() const = 0;
};

/// Its recommendation if it has heard one at its own set, or else its set, or else 0.
inline Index slot_of(Concept solution_concept, const Trigger& trigger) {
  return solution_concept == Concept::kEfce ? trigger.told : (trigger.infoset == kNone ? 0 : trigger.infoset);
}

/// Marks the sequences at and below a set, or all if it is kNone.
std::vector<bool> sequences_from(const Treeplex& tree, Index set);

/// All arguments must outlive the result, and that its streams.
std::unique_ptr<Play> play_of(const Game& game, const CompiledGame& compiled, const Plan& plan,
                              const Poll& poll);
std::unique_ptr<Play> play_of(const Game& game, const GameForm& form, const Lottery& lottery,
                              Concept solution_concept, const Poll& poll);

}  // namespace correq
