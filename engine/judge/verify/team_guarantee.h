#pragma once

#include "games/forms/player_values.h"
#include "judge/verify/deviations.h"

namespace correq {

/// How a team fares against its opponent's best reply.
struct TeamView {
  double guarantee = 0;
  double stake = 0;
  PlayerValues payoffs{};
  /// From the start; its gain is unused.
  Deviation reply{};
};

/// Only the members' strategies are read. Throws InputError unless the team has a single opponent, and the
/// mixture is a lottery over its members' profiles.
TeamView view_of_team(NumberedGame& game, const Mixture& mixture, std::span<const int> team,
                      const Poll& poll);

}  // namespace correq
