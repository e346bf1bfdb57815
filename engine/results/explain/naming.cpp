#include "results/explain/naming.h"

#include <fmt/format.h>

#include "base/printable.h"
#include "base/words.h"
#include "games/forms/walk.h"

namespace correq {
namespace {

std::string in_words(std::string_view noun, std::int64_t number, const std::string& label, bool repeats) {
  if (trim(label).empty() || label == std::to_string(number)) return fmt::format("{} {}", noun, number);
  return repeats ? fmt::format("{} ({} {})", quote(label), noun, number) : quote(label);
}

// Follows the players' moves, and every move of chance's.
class PlayFinder {
 public:
  PlayFinder(const Game& game, const Play& play, std::span<const Index> sequences, std::size_t top,
             std::vector<LikelyPlay>& likeliest, const Poll& poll)
      : cursor_(game.start()), top_(top), likeliest_(likeliest), poll_(poll), players_(play.players()) {
    for (int player = 0; player < players_; ++player) {
      const Treeplex& tree = play.tree(player);
      for (Index move = sequences[player]; move != kEmptySequence;) {
        const Index set = tree.infoset_of[move];
        actions_[{player, play.keys(player)[set]}] = static_cast<int>(move - tree.infosets[set].first);
        move = tree.infosets[set].parent;
      }
    }
  }

  void visit(double probability, std::size_t decisions) {
    if (probability == 0 || (likeliest_.size() == top_ && probability <= likeliest_.back().probability))
      return;
    poll_();
    const Node node = cursor_->node();
    if (node.turn == Turn::kEnd && decisions == actions_.size()) keep(probability);
    if (node.turn == Turn::kEnd) return;
    const auto follow = [&](int action, double reach, std::size_t made) {
      moves_.push_back(cursor_->action_label(action));
      cursor_->play(action);
      visit(reach, made);
      cursor_->undo();
      moves_.pop_back();
    };
    if (node.turn == Turn::kChance) {
      for (int action = 0; action < node.actions; ++action)
        follow(action, probability * cursor_->probability(action), decisions);
    } else if (node.actions == 1) {
      follow(0, probability, decisions);
    } else if (const auto known = actions_.find({player_of(node.turn), node.infoset});
               known != actions_.end()) {
      follow(known->second, probability, decisions + 1);
    }
  }

 private:
  void keep(double probability) {
    LikelyPlay found{moves_, probability, std::vector<double>(players_)};
    cursor_->payoffs(found.payoffs);
    likeliest_.insert(
        std::ranges::upper_bound(likeliest_, probability, std::greater(), &LikelyPlay::probability),
        std::move(found));
    if (likeliest_.size() > top_) likeliest_.pop_back();
  }

  std::unique_ptr<Cursor> cursor_;
  std::size_t top_;
  std::vector<LikelyPlay>& likeliest_;
  const Poll& poll_;
  int players_;
  std::map<std::pair<int, std::uint64_t>, int> actions_;
  std::vector<std::string> moves_;
};

}  // namespace

SetNames::SetNames(const Game& game, const Play& play, std::span<const PlayerSet> wanted, const Poll& poll)
    : play_(play) {
  if (wanted.empty()) return;
  std::vector<IndexMap> sets(play.players());
  for (const auto& [player, set] : wanted) sets[player].insert(play.keys(player)[set], set);
  std::size_t visited = 0;
  walk_tree(game, [&](const Cursor& cursor, const Node& node, std::size_t) {
    if (visited++ % 65536 == 0) poll();
    if (!is_decision(node) || node.actions == 1) return;
    const int player = player_of(node.turn);
    const Index set = sets[player].find(node.infoset);
    if (set == kNone || labels_.contains({player, set})) return;
    InfosetLabels& own = labels_[{player, set}] = {play.number(player, set), cursor.infoset_label(), {}};
    for (int action = 0; action < node.actions; ++action) own.actions.push_back(cursor.action_label(action));
  });
}

NamedMove SetNames::move(int player, Index sequence) const {
  const Index set = play_.tree(player).infoset_of[sequence];
  const Index action = sequence - play_.tree(player).infosets[set].first;
  const InfosetLabels& own = labels_.at({player, set});
  return {own.number, own.label, action + 1, own.actions[action]};
}

std::string SetNames::set_words(int player, Index set) const {
  const InfosetLabels& own = labels_.at({player, set});
  const auto looks_alike = [&](const auto& other) {
    return other.first.first == player && quote(other.second.label) == quote(own.label);
  };
  return in_words("set", own.number, own.label, std::ranges::count_if(labels_, looks_alike) > 1);
}

std::string SetNames::action_words(int player, Index sequence) const {
  const NamedMove named = move(player, sequence);
  const std::vector<std::string>& fellows =
      labels_.at({player, play_.tree(player).infoset_of[sequence]}).actions;
  return in_words("action", named.action, named.action_label,
                  std::ranges::count(fellows, quote(named.action_label), quote) > 1);
}

std::string player_words(const Game& game, int player) {
  const std::string name = game.player_name(player);
  bool tells = !trim(name).empty();
  for (int other = 0; other < game.players(); ++other)
    tells = tells && (other == player || game.player_name(other) != name);
  return tells ? printable(name) : fmt::format("Player {}", player + 1);
}

void find_plays(const Game& game, const Play& play, std::span<const Index> sequences, double mass,
                std::size_t top, std::vector<LikelyPlay>& likeliest, const Poll& poll) {
  PlayFinder(game, play, sequences, top, likeliest, poll).visit(mass, 0);
}

}  // namespace correq
