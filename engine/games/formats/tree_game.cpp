#include "games/formats/tree_game.h"

#include <algorithm>

#include "games/forms/written_numbers.h"

namespace correq {

template <class Base>
class TreeGame::TreeCursor : public Base {
 public:
  explicit TreeCursor(const TreeGame& game) : game_(game), path_{game.nodes_.data()} {}

  Node node() const final {
    if (is_leaf()) {
      const std::span<const double> values = game_.payoffs_of(path_.back()->item);
      return Node::end(values[0], values.size() > 1 ? values[1] : 0);
    }
    return {set().turn, static_cast<int>(set().actions), static_cast<std::uint64_t>(set().number), {}};
  }

  void play(int action) final { path_.push_back(&game_.nodes_[path_.back()->first_child + action]); }
  void undo() final { path_.pop_back(); }

  void payoffs(std::span<double> values) const final {
    std::ranges::copy(
        game_.payoffs_of(path_.back()->item).first(std::min(values.size(), game_.players_.size())),
        values.begin());
  }

  double probability(int action) const final {
    return game_.probabilities_[set().first_probability + action];
  }

  std::string infoset_label() const final { return is_leaf() ? "" : std::string(game_.label(set().label)); }

  std::string action_label(int action) const final {
    return std::string(game_.label(game_.action_labels_[set().first_action + action]));
  }

 protected:
  bool is_leaf() const { return path_.back()->first_child == kNone; }
  const Set& set() const { return game_.sets_[path_.back()->item]; }

  const TreeGame& game_;
  std::vector<const TreeNode*> path_;
};

class TreeGame::FileCursor final : public TreeCursor<WrittenCursor> {
 public:
  using TreeCursor::TreeCursor;

  std::optional<std::vector<std::string>> written_payoffs() const override {
    const auto has_addend = [&](const TreeNode* node) { return addend(node) != kNone; };
    const bool is_whole = is_leaf() && (game_.addends_.empty() || std::ranges::none_of(path_, has_addend));
    const std::size_t outcome = is_whole ? path_.back()->item : addend(path_.back());
    if (outcome == kNone) return std::nullopt;
    std::vector<std::string> spellings(game_.players_.size());
    std::size_t at = outcome * spellings.size();
    for (std::string& spelling : spellings) {
      spelling = spell(game_.payoffs_[at], code_at(game_.payoff_codes_, at));
      ++at;
    }
    return spellings;
  }

  std::string written_probability(int action) const override {
    return spell(probability(action), code_at(game_.probability_codes_, set().first_probability + action));
  }

 private:
  Index addend(const TreeNode* node) const {
    const auto index = static_cast<std::size_t>(node - game_.nodes_.data());
    return index < game_.addends_.size() ? game_.addends_[index] : kNone;
  }

  std::string spell(double value, SpellingCode code) const {
    return code < kFirstText ? spell_number(value, code) : plain_spelling(game_.label(code - kFirstText));
  }
};

std::unique_ptr<Cursor> TreeGame::start() const {
  if (is_from_file_) return std::make_unique<FileCursor>(*this);
  return std::make_unique<TreeCursor<Cursor>>(*this);
}

std::string TreeGame::player_name(int player) const {
  return players_.at(player).empty() ? Game::player_name(player) : players_.at(player);
}

std::size_t TreeGame::memory_bytes() const {
  const auto bytes = [](const auto&... tables) { return ((tables.capacity() * sizeof(tables[0])) + ...); };
  return bytes(nodes_, sets_, action_labels_, probabilities_, payoffs_, label_text_, label_starts_,
               payoff_codes_, probability_codes_, addends_);
}

}  // namespace correq
