#pragma once

#include <ostream>

#include "base/poll.h"
#include "correq/game.h"
#include "games/formats/notice.h"

namespace correq {

/// What to give up so that Gambit reads the file.
struct EfgSettings {
  /// Gambit 16 refuses other labels. `é` becomes `{U+00E9}`, and labels that differ still do.
  bool ascii_labels = false;
  /// Gambit wants each chance node's exact sum to be 1. Rounded probabilities may then keep only their
  /// doubles.
  bool sums_of_one = false;
};

/// Streams the game as an .efg file that reads back to the same sequence form and the same `exact_leaves`,
/// with the set numbers of `infoset_number`. Labels are tidied as far as Gambit demands, and `notice` hears
/// of what else it would refuse. Memory grows with the information sets and the distinct payoffs. Throws
/// InputError for a malformed node, and std::runtime_error once `out` fails.
void write_efg(const Game& game, std::ostream& out, const Poll& poll = never_stop,
               const Notice& notice = ignore_notice, const EfgSettings& settings = {});

}  // namespace correq
