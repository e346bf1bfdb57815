// A lottery's profiles, in the numbers that users see.
#pragma once

#include "games/forms/lottery.h"
#include "results/exports/peeling.h"

namespace correq {

/// With a draw at each set whose choice is not certain, and without the sets that a strategy never reaches.
Mixture::Profile list_profile(const Game& game, const GameForm& form, const Lottery::Profile& profile);

/// Visits profiles with the same payoffs and gains as the lottery under the concept. For two players they are
/// pure if the game's tape fits the compiler's budget and the limits, and peeling loses nothing that counts.
/// Otherwise they are the lottery's own.
void for_each_lottery_profile(const Game& game, const GameForm& form, const Lottery& lottery,
                              Concept solution_concept, const std::function<void(Mixture::Profile)>& visit,
                              const Poll& poll = never_stop, const Admit& admit = admit_all,
                              const MixtureLimits& limits = {});

/// Pure profiles, as `write_draws` streams them.
void write_lottery_sample(std::ostream& out, const Game& game, const GameForm& form, const Lottery& lottery,
                          std::uint64_t count, std::uint64_t seed, const Poll& poll = never_stop);

/// A lottery of two players, with its sequences numbered as in the same game's SequenceForm.
Lottery in_pair_order(const GameForm& form, const Lottery& lottery, const Treeplexes& players);

}  // namespace correq
