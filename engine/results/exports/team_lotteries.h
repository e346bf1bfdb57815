// The lotteries of a team and of the others, in the numbers that users see.
#pragma once

#include <iosfwd>

#include "correq/game.h"
#include "solvers/teams/side_lottery.h"

namespace correq {

/// One side's lottery as a mixture in which the other side's strategies are empty. The team's has its
/// guarantee as `objective`. The caller checks the stream for failure.
void write_side_mixture(std::ostream& out, const Game& game, const GameForm& form, const TeamGame& teams,
                        const TeamAnswer& answer, int side, const Poll& poll, const Admit& admit);

/// Pure profiles of all players, in which the two sides have drawn independently.
void write_team_sample(std::ostream& out, const Game& game, const GameForm& form, const TeamGame& teams,
                       const TeamAnswer& answer, std::uint64_t count, std::uint64_t seed, const Poll& poll);

}  // namespace correq
