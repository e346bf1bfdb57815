#pragma once

#include <memory>
#include <string>

#include "correq/game.h"
#include "run/problem/supervisor.h"

namespace correq {

/// A game, or the name by which to load it. Loading comes after the limits are set, so that it heeds them
/// too.
class GameSource {
 public:
  /// The game must outlive this, and what `open` returns.
  GameSource(const Game& game) : game_(&game, [](const Game*) {}) {}
  explicit GameSource(std::shared_ptr<const Game> game) : game_(std::move(game)) {}
  explicit GameSource(std::string name) : name_(std::move(name)) {}

  /// Loads it the first time, and refines it if the options say `remember`. Throws as `load_game` does, and
  /// Stopped.
  const std::shared_ptr<const Game>& open(Supervisor& supervisor) const {
    return open(supervisor, supervisor.remembers());
  }
  const std::shared_ptr<const Game>& open(Supervisor& supervisor, bool remembers) const;

  std::string name() const { return game_ ? game_->name() : name_; }

 private:
  std::string name_;
  mutable std::shared_ptr<const Game> game_;
  mutable bool is_refined_ = false;
};

}  // namespace correq
