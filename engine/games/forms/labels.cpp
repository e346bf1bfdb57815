#include "games/forms/labels.h"

#include "games/forms/walk.h"

namespace correq {
namespace {

// `keys` has each player's sets in the order in which the game's tree first shows them.
GameLabels labels_by_rank(const Game& game, std::span<const std::vector<std::uint64_t>> keys,
                          const Poll& poll) {
  GameLabels labels(keys.size());
  for (std::size_t player = 0; player < keys.size(); ++player) labels[player].reserve(keys[player].size());
  std::size_t visited = 0;
  walk_tree(game, [&](const Cursor& cursor, const Node& node, std::size_t) {
    if (visited++ % 65536 == 0) poll();
    if (!is_decision(node) || node.actions == 1) return;
    // Only the next set can be new.
    const int player = player_of(node.turn);
    const std::size_t next = labels[player].size();
    if (next == keys[player].size() || keys[player][next] != node.infoset) return;
    InfosetLabels& set = labels[player].emplace_back();
    set.number = static_cast<std::int64_t>(game.numbers_its_infosets() ? node.infoset : next + 1);
    set.label = cursor.infoset_label();
    set.actions.reserve(node.actions);
    for (int action = 0; action < node.actions; ++action) set.actions.push_back(cursor.action_label(action));
  });
  for (std::size_t player = 0; player < keys.size(); ++player) {
    if (labels[player].size() != keys[player].size())
      throw std::logic_error("labels need the game's own form, without forced moves");
  }
  return labels;
}

}  // namespace

std::int64_t infoset_number(const Game& game, const SequenceForm& form, int player, Index infoset) {
  return game.numbers_its_infosets() ? static_cast<std::int64_t>(form.keys[player][infoset])
                                     : std::int64_t{infoset} + 1;
}

GameLabels collect_labels(const Game& game, const SequenceForm& form, const Poll& poll) {
  return labels_by_rank(game, form.keys, poll);
}

GameLabels collect_labels(const Game& game, const GameForm& form, const Poll& poll) {
  std::vector<std::vector<std::uint64_t>> keys;
  for (const PlayerTree& tree : form.players) {
    keys.emplace_back(tree.infoset_count());
    for (Index set = 0; set < tree.infoset_count(); ++set) keys.back()[tree.ranks[set]] = tree.keys[set];
  }
  GameLabels ranked = labels_by_rank(game, keys, poll);
  GameLabels labels(ranked.size());
  for (int player = 0; player < form.player_count(); ++player) {
    for (const Index rank : form.players[player].ranks)
      labels[player].push_back(std::move(ranked[player][rank]));
  }
  return labels;
}

void for_each_leaf(const Game& game, const LeafVisitor& visit) {
  check_players(game);
  std::vector<std::string> actions;
  std::vector<double> payoffs(game.players());
  walk_tree(
      game,
      [&](const Cursor& cursor, const Node& node, std::size_t) {
        if (node.turn != Turn::kEnd) return;
        cursor.payoffs(payoffs);
        visit(actions, payoffs);
      },
      [&](const Cursor& cursor, int action, std::size_t depth) {
        actions.resize(depth);
        actions.push_back(cursor.action_label(action));
      });
}

}  // namespace correq
