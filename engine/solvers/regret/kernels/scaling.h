#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "compile/shards/compiled_game.h"
#include "judge/criteria/scales.h"

namespace correq {

/// The kernels see (value - center) / scale. Shifting changes no gain, and scaling frees every step size from
/// the game's units.
struct Scaling {
  struct Affine {
    double center = 0;
    double scale = 1;
    /// Values outside are moved to its ends.
    Interval kept{-HUGE_VAL, HUGE_VAL};

    double to_kernel(double value) const { return (std::clamp(value, kept.low, kept.high) - center) / scale; }
    double to_game(double value) const { return value * scale + center; }
  };

  std::array<Affine, kMaxPlayers> players;
  Affine objective;

  /// Maps each range, over the leaves that chance can reach, to [-1/2, 1/2]. That makes the best of 32-bit
  /// floats.
  static Scaling centered(const CompiledGame& game);

  /// The same over all leaves. Checkpoints that name no scaling hold their values in these units.
  static Scaling with_impossible_leaves(const CompiledGame& game);

  /// The same for a game in which payoffs far below the others are raised to just below them. Such a game
  /// usually has the same equilibria and is far easier, but nothing is proved about it. Empty if there are
  /// none.
  static std::optional<Scaling> clipped(const CompiledGame& game, const Scales& scales);

  /// The same scales around other centres, with nothing clipped.
  Scaling around(const ByUnit& centers) const;
};

}  // namespace correq
