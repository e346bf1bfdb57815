#pragma once

#include <concepts>
#include <cstdint>
#include <span>
#include <vector>

#include "games/forms/lottery.h"

namespace correq {

/// Saves the numbers that it is shown, or overwrites them with those that it saved. So one function lists an
/// object's state for both directions.
class Archive {
 public:
  virtual ~Archive() = default;

  /// Their count must be what it was.
  virtual void pass(std::span<double> values) = 0;

  void pass(double& value) { pass(std::span(&value, 1)); }

  /// Counts, and flags.
  template <std::integral Count>
  void pass(Count& count) {
    auto value = static_cast<double>(count);
    pass(value);
    count = static_cast<Count>(value);
  }

  void pass(const GameForm& form, Lottery& lottery) {
    std::size_t count = lottery.profiles.size();
    pass(count);
    lottery.profiles.resize(count);
    for (auto& [probability, strategies] : lottery.profiles) {
      pass(probability);
      strategies.resize(form.players.size());
      for (int player = 0; player < form.player_count(); ++player) {
        strategies[player].resize(form.players[player].sequence_count());
        pass(strategies[player]);
      }
    }
  }
};

}  // namespace correq
