#pragma once

#include <sstream>

#include "compile/shards/shard.h"
#include "games/forms/expand.h"

namespace correq {

/// A game with a plan: what every export takes. The game must outlive it.
struct PlannedGame {
  explicit PlannedGame(const Game& source, Concept solution_concept = Concept::kEfce,
                       std::size_t shard_leaves = 2)
      : game(source),
        compiled(
            compile(expand(game, ForcedMoves::kRemove), solution_concept, {.shard_leaves = shard_leaves})) {}

  /// What `write(out, game, compiled, plan, arguments...)` writes.
  template <class Write, class... Arguments>
  std::string written(const Write& write, const Arguments&... arguments) const {
    std::ostringstream out;
    write(out, game, compiled, plan, arguments...);
    return out.str();
  }

  const Game& game;
  CompiledGame compiled;
  /// Uniform at first.
  Plan plan = [](Index, Index, std::span<double> shares) { std::fill(shares.begin(), shares.end(), 0); };
};

}  // namespace correq
