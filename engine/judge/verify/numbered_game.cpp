#include "judge/verify/numbered_game.h"

#include <fmt/format.h>

#include "games/forms/labels.h"
#include "games/forms/walk.h"
#include "judge/verify/file_errors.h"

namespace correq {

NumberedGame::NumberedGame(const Game& game, Kind kind, const Poll& poll, const Admit& admit)
    : game_(game),
      poll_(poll),
      kind_(kind),
      pair_form_(kind == Kind::kPair ? expand(game, ForcedMoves::kRemove, poll) : SequenceForm()),
      form_(kind == Kind::kAny ? expand_form(game, {}, poll, admit) : GameForm()),
      sets_(players()) {
  for (int player = 0; player < players(); ++player) {
    children_.push_back(tree(player).children());
    for (Index set = 0; set < tree(player).infoset_count(); ++set) {
      sets_[player].insert(static_cast<std::uint64_t>(number(player, set)), set);
    }
  }
}

GameLabels NumberedGame::labels() const {
  return kind_ == Kind::kPair ? collect_labels(game_, pair_form_, poll_)
                              : collect_labels(game_, form_, poll_);
}

Index NumberedGame::find_set(int player, std::int64_t number, const std::string& source, Index line) {
  const Index set = sets_[player].find(static_cast<std::uint64_t>(number));
  if (set != kNone || is_forced(player, number)) return set;
  throw InputError(
      at_line(source, line,
              fmt::format("player {} has no information set {} in {}", player + 1, number, game_.name())));
}

Index NumberedGame::find_move(int player, std::int64_t number, std::int64_t action, const std::string& source,
                              Index line) {
  const Index set = find_set(player, number, source, line);
  if (action < 1 || action > actions(player, set)) {
    throw InputError(at_line(source, line,
                             fmt::format("player {}'s set {} has no action {}: it has {}, counted from 1",
                                         player + 1, number, action, actions(player, set))));
  }
  return set == kNone ? kNone : tree(player).infosets[set].first + static_cast<Index>(action - 1);
}

std::int64_t NumberedGame::number(int player, Index infoset) const {
  return kind_ == Kind::kPair ? infoset_number(game_, pair_form_, player, infoset)
                              : set_number(game_, form_.players[player], infoset);
}

std::string NumberedGame::set_name(int player, Index infoset) const {
  return fmt::format("player {}'s set {}", player + 1, number(player, infoset));
}

bool NumberedGame::is_forced(int player, std::int64_t number) {
  if (forced_.empty()) {
    std::vector<IndexMap> keys(players());
    std::size_t visited = 0;
    walk_tree(game_, [&](const Cursor&, const Node& node, std::size_t) {
      if (visited++ % 65536 == 0) poll_();
      if (is_decision(node) && node.actions == 1) keys[player_of(node.turn)].insert(node.infoset, 0);
    });
    forced_ = std::move(keys);
  }
  const IndexMap& keys = forced_[player];
  if (game_.numbers_its_infosets()) return keys.find(static_cast<std::uint64_t>(number)) != kNone;
  return number >= 1 && static_cast<std::uint64_t>(number) <= sets_[player].size() + keys.size();
}

}  // namespace correq
