#pragma once

#include <vector>

#include "games/forms/expand.h"

namespace correq {

/// Visits every node in depth-first order, on one thread and without recursion. `visit(cursor, node, depth)`
/// comes before a node's children, and `before_move(cursor, action, depth)` before each move out of it.
/// Throws as `check_inner_node` does.
template <class Visit, class BeforeMove>
void walk_tree(const Game& game, const Visit& visit, const BeforeMove& before_move) {
  struct Branch {
    int next = 0;
    int actions = 0;
  };
  const std::unique_ptr<Cursor> cursor = game.start();
  const Cursor& view = *cursor;
  std::vector<Branch> path;
  for (;;) {
    const Node node = cursor->node();
    if (node.turn != Turn::kEnd) check_inner_node(game, node, path.size());
    visit(view, node, path.size());
    path.push_back({0, node.turn == Turn::kEnd ? 0 : node.actions});
    while (path.back().next == path.back().actions) {
      path.pop_back();
      if (path.empty()) return;
      cursor->undo();
    }
    before_move(view, path.back().next, path.size() - 1);
    cursor->play(path.back().next++);
  }
}

template <class Visit>
void walk_tree(const Game& game, const Visit& visit) {
  walk_tree(game, visit, [](const Cursor&, int, std::size_t) {});
}

inline bool is_decision(const Node& node) { return node.turn != Turn::kChance && node.turn != Turn::kEnd; }

}  // namespace correq
