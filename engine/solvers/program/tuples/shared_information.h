#pragma once

#include "base/poll.h"
#include "games/forms/game_form.h"

namespace correq {

/// The highest objective of a leaf that chance can reach.
double best_leaf_value(const GameForm& form);

/// The objective of the best play if all players saw everything and had no interests of their own. No lottery
/// scores more. It takes one walk of the game and no memory. `form` is that of `source`, with an objective.
double shared_information_bound(const Game& source, const GameForm& form, const Poll& poll = never_stop);

}  // namespace correq
