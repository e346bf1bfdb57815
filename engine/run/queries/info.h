#pragma once

#include "correq/solve.h"
#include "run/problem/game_source.h"

namespace correq {

/// The `info` of correq/solve.h, for a game that may have yet to be read.
GameInfo game_info(const GameSource& source, const Options& options, const Hooks& hooks);

}  // namespace correq
