#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/index.h"
#include "correq/game.h"
#include "games/formats/spelling.h"

namespace correq {

/// What a reader demands of a game. `remember` mends what kAny lets through.
enum class Recall { kPerfect, kAny };

/// A column of a table's file that is no part of the game.
struct NamedValues {
  std::string name;
  /// One for each leaf.
  std::vector<double> values;
};

/// A game held in memory, at 8 bytes a node plus its distinct sets, payoffs and labels. TreeBuilder makes it.
class TreeGame final : public Game {
 public:
  std::unique_ptr<Cursor> start() const override;
  std::string name() const override { return name_; }
  std::string player_name(int player) const override;
  bool numbers_its_infosets() const override { return true; }
  int players() const override { return static_cast<int>(players_.size()); }

  const std::vector<NamedValues>& columns() const { return columns_; }

  std::size_t node_count() const { return nodes_.size(); }
  std::size_t memory_bytes() const;

 private:
  friend class TreeBuilder;
  template <class Base>
  class TreeCursor;
  class FileCursor;

  struct TreeNode {
    /// The outcome of a leaf, otherwise an index of `sets_`.
    Index item = 0;
    /// The other children follow it.
    Index first_child = kNone;
  };

  /// An information set of a player, or of chance.
  struct Set {
    std::int64_t number = 0;
    Turn turn = Turn::kChance;
    Index label = 0;
    Index actions = 0;
    /// In `action_labels_`.
    Index first_action = 0;
    Index first_probability = 0;
  };

  std::string_view label(Index index) const {
    return {label_text_.data() + label_starts_[index], label_starts_[index + 1] - label_starts_[index]};
  }

  std::span<const double> payoffs_of(std::size_t outcome) const {
    return {payoffs_.data() + outcome * players_.size(), players_.size()};
  }

  static SpellingCode code_at(const std::vector<SpellingCode>& codes, std::size_t index) {
    return index < codes.size() ? codes[index] : kShortestDecimal;
  }

  std::string name_;
  std::vector<std::string> players_;
  std::vector<NamedValues> columns_;
  std::vector<TreeNode> nodes_{TreeNode{}};
  std::vector<Set> sets_;
  std::vector<Index> action_labels_;
  std::vector<double> probabilities_;
  /// For each outcome, one for each player.
  std::vector<double> payoffs_;
  std::string label_text_;
  std::vector<std::size_t> label_starts_{0};

  /// If so, the tables below give its numbers as written. Each ends after its last unusual entry, so most
  /// files leave them empty.
  bool is_from_file_ = false;
  /// One for each of `payoffs_`. Texts are kept among the labels.
  std::vector<SpellingCode> payoff_codes_;
  std::vector<SpellingCode> probability_codes_;
  /// By node: the outcome of an inner node, or of a leaf below one that has any. Else kNone.
  std::vector<Index> addends_;
};

}  // namespace correq
