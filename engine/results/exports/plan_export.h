#pragma once

#include <iosfwd>

#include "compile/shards/shard.h"
#include "correq/game.h"
#include "games/forms/lottery.h"

namespace correq {

/// The probability that both players are recommended every move up to and including these two.
struct PlanEntry {
  struct Move {
    /// As `infoset_number` gives it.
    std::int64_t infoset = 0;
    /// Counted from 1. The empty sequence has 0, and no set.
    Index action = 0;
  };

  std::array<Move, 2> moves;
  double probability = 0;
};

/// Visits each relevant pair of sequences once, on the calling thread, and keeps none. With the branching
/// compiler there are only the pairs that a payoff or a trigger reads.
void for_each_plan_entry(const Game& game, const CompiledGame& compiled, const Plan& plan,
                         const std::function<void(const PlanEntry&)>& visit, const Poll& poll = never_stop);

/// The same for a lottery, with every relevant pair whether or not the game has a triangle. Throws
/// InputError, before the first visit, unless there are two players.
void for_each_lottery_entry(const Game& game, const GameForm& form, const Lottery& lottery,
                            const std::function<void(const PlanEntry&)>& visit,
                            const Poll& poll = never_stop);

/// The CSV of docs/reference/verifying.md, with probabilities that read back exactly. The caller checks the
/// stream for failure.
void write_plan(std::ostream& out, const Game& game, const CompiledGame& compiled, const Plan& plan,
                const Poll& poll = never_stop);
void write_lottery_plan(std::ostream& out, const Game& game, const GameForm& form, const Lottery& lottery,
                        const Poll& poll = never_stop);

}  // namespace correq
