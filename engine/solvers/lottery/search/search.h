#pragma once

#include <optional>

#include "solvers/lottery/search/search_game.h"

namespace correq {

/// A way to look for good equilibria. It proposes them, and proves nothing about the optimum.
class Search {
 public:
  virtual ~Search() = default;

  /// A small piece of work. May return a lottery that seems to be an equilibrium.
  virtual std::optional<Lottery> advance() = 0;

  virtual bool has_ended() const = 0;

  /// Whether `archive` would save all that it has done.
  virtual bool can_pause() const { return true; }
  virtual void archive(Archive& archive) = 0;

  Work work() const { return work_; }

  /// The highest objective that it has reached, in the units of its SearchGame.
  std::optional<double> best() const { return best_; }

 protected:
  Work work_ = 0;
  std::optional<double> best_;
};

}  // namespace correq
