#include "formats/tree_game.h"

namespace correq {

class TreeGame::TreeCursor final : public Cursor {
 public:
  explicit TreeCursor(const TreeGame& game) : game_(game), path_{game.nodes_.front()} {}

  Node node() const override {
    if (path_.back().first_child == kNone) return {Turn::kEnd, 0, 0, game_.payoffs_[path_.back().item]};
    return {set().turn, static_cast<int>(set().actions), static_cast<std::uint64_t>(set().number), {}};
  }

  void play(int action) override { path_.push_back(game_.nodes_[path_.back().first_child + action]); }
  void undo() override { path_.pop_back(); }

  double probability(int action) const override {
    return game_.probabilities_[set().first_probability + action];
  }

  std::string infoset_label() const override {
    return path_.back().first_child == kNone ? "" : std::string(game_.label(set().label));
  }

  std::string action_label(int action) const override {
    return std::string(game_.label(game_.action_labels_[set().first_action + action]));
  }

 private:
  const Set& set() const { return game_.sets_[path_.back().item]; }

  const TreeGame& game_;
  std::vector<TreeNode> path_;
};

std::unique_ptr<Cursor> TreeGame::start() const { return std::make_unique<TreeCursor>(*this); }

std::string TreeGame::player_name(int player) const {
  return players_.at(player).empty() ? Game::player_name(player) : players_.at(player);
}

std::size_t TreeGame::memory_bytes() const {
  const auto bytes = [](const auto&... tables) { return ((tables.capacity() * sizeof(tables[0])) + ...); };
  return bytes(nodes_, sets_, action_labels_, probabilities_, payoffs_, label_text_, label_starts_);
}

}  // namespace correq
