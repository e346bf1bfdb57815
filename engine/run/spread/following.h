#pragma once

#include <functional>
#include <memory>

#include "run/spread/network.h"

namespace correq {

/// Makes a game from its `name()`.
using GameMaker = std::function<std::unique_ptr<Game>(std::string_view name)>;

/// All that a rank but the first does: carries out orders until it is dismissed. Returns the exit code.
int follow_orders(Network& network, const std::function<bool()>& is_asked_to_stop,
                  const GameMaker& make_game);

}  // namespace correq
