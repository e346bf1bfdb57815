#include "game/size_estimate.h"

#include <random>

#include "game/expand.h"

namespace correq {

double estimate_leaves(const Game& game) {
  constexpr int kPlays = 1000;
  std::mt19937_64 random(1);
  const std::unique_ptr<Cursor> cursor = game.start();
  double total = 0;
  for (int play = 0; play < kPlays; ++play) {
    double leaves = 1;
    std::size_t depth = 0;
    for (Node node = cursor->node(); node.turn != Turn::kEnd; node = cursor->node()) {
      check_inner_node(game, node, depth++);
      leaves *= node.actions;
      cursor->play(static_cast<int>(random() % node.actions));
    }
    for (; depth > 0; --depth) cursor->undo();
    total += leaves;
  }
  return total / kPlays;
}

}  // namespace correq
