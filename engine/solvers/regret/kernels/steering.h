#pragma once

#include <array>
#include <span>

#include "games/forms/objective.h"

namespace correq {

/// For each player.
using Allowances = std::array<Allowance, kMaxPlayers>;

/// What a goal changes in a pass, in the kernels' units.
struct Steering {
  /// They come off each player's gains.
  Allowances allowances{};
  /// The gradient has each player's payoff, and each of the game's measures, so many times.
  std::array<double, kMaxPlayers> payoff_factors{};
  std::span<const double> measure_factors{};
  bool counts_objective = true;
};

}  // namespace correq
