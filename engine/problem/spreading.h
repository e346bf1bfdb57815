// Which solves can be spread over ranks. These throw InputError, naming the plain command.
#pragma once

#include <string_view>

#include "correq/game.h"
#include "correq/options.h"
#include "game/sequence_form.h"

namespace correq {

[[noreturn]] void refuse_to_spread(const Game& game, std::string_view reason, bool resumes);

/// What can be told without walking the game.
void check_spreadable(const Game& game, const Options& options, bool has_leaf_values, bool resumes);

/// For a small game that is expanded already.
void check_public_subgames(const Game& game, const SequenceForm& form);

}  // namespace correq
