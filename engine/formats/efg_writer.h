#pragma once

#include <ostream>

#include "base/poll.h"
#include "correq/game.h"

namespace correq {

/// Streams the game as an .efg file that reads back to the same sequence form, with the set numbers of
/// `infoset_number`. Labels are tidied as far as Gambit demands. Memory grows with the information sets and
/// the distinct payoffs. Throws InputError for a malformed node, and std::runtime_error once `out` fails.
void write_efg(const Game& game, std::ostream& out, const Poll& poll = never_stop);

}  // namespace correq
