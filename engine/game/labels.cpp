#include "game/labels.h"

#include "game/walk.h"

namespace correq {

std::int64_t infoset_number(const Game& game, const SequenceForm& form, int player, Index infoset) {
  return game.numbers_its_infosets() ? static_cast<std::int64_t>(form.keys[player][infoset])
                                     : std::int64_t{infoset} + 1;
}

GameLabels collect_labels(const Game& game, const SequenceForm& form, const Poll& poll) {
  GameLabels labels;
  for (int player = 0; player < 2; ++player) labels[player].reserve(form.keys[player].size());
  std::size_t visited = 0;
  walk_tree(game, [&](const Cursor& cursor, const Node& node, std::size_t) {
    if (visited++ % 65536 == 0) poll();
    if (!is_decision(node) || node.actions == 1) return;
    // The form lists sets as this walk first meets them, so only the next one can be new.
    const int player = static_cast<int>(node.turn);
    const auto next = static_cast<Index>(labels[player].size());
    if (next == form.keys[player].size() || form.keys[player][next] != node.infoset) return;
    InfosetLabels& set = labels[player].emplace_back();
    set.number = infoset_number(game, form, player, next);
    set.label = cursor.infoset_label();
    set.actions.reserve(node.actions);
    for (int action = 0; action < node.actions; ++action) set.actions.push_back(cursor.action_label(action));
  });
  if (labels[0].size() != form.keys[0].size() || labels[1].size() != form.keys[1].size()) {
    throw std::logic_error("labels need the game's own form, without forced moves");
  }
  return labels;
}

void for_each_leaf(const Game& game, const LeafVisitor& visit) {
  std::vector<std::string> actions;
  walk_tree(
      game,
      [&](const Cursor&, const Node& node, std::size_t) {
        if (node.turn == Turn::kEnd) visit(actions, node.payoffs);
      },
      [&](const Cursor& cursor, int action, std::size_t depth) {
        actions.resize(depth);
        actions.push_back(cursor.action_label(action));
      });
}

}  // namespace correq
