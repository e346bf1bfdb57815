#pragma once

#include "compile/polytope/connections.h"
#include "correq/game.h"

namespace correq {

/// The census of a game of two players that names its public states, forced moves included. It takes one
/// public subgame at a time, and of those that are alike only the first. Empty if there is a triangle. Throws
/// as `expand` does, and InputError where it sees that a claim is false. The counts must fit 64 bits.
std::optional<Census> take_census_by_subgame(const Game& game, const Poll& poll = never_stop);

}  // namespace correq
