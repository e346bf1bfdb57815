#pragma once

#include <string>
#include <vector>

#include "base/index_map.h"
#include "base/poll.h"
#include "correq/game.h"
#include "games/forms/labels.h"

namespace correq {

/// A game's form without forced moves, addressed by the numbers that users' files hold. The game and the poll
/// must outlive it.
class NumberedGame {
 public:
  /// Plans and pure profiles of two players are judged on a SequenceForm, which is expanded in parallel.
  enum class Kind { kPair, kAny };

  NumberedGame(const Game& game, Kind kind, const Poll& poll, const Admit& admit);

  /// Only that of the kind is filled in.
  const SequenceForm& pair_form() const { return pair_form_; }
  const GameForm& form() const { return form_; }

  int players() const { return game_.players(); }
  const Treeplex& tree(int player) const {
    if (kind_ == Kind::kPair) return pair_form_.players[player];
    return form_.players[player];
  }
  GameLabels labels() const;
  /// The sets that follow a sequence directly.
  std::span<const Index> children(int player, Index sequence) const { return children_[player][sequence]; }

  /// The sequence that ends with an action, counted from 1, or kNone for a forced move. Throws InputError,
  /// naming `source` and `line`, if the game has no such move.
  Index find_move(int player, std::int64_t number, std::int64_t action, const std::string& source,
                  Index line);

  /// kNone for a forced move. Throws in the same way if the game has no such set.
  Index find_set(int player, std::int64_t number, const std::string& source, Index line);
  Index actions(int player, Index set) const { return set == kNone ? 1 : tree(player).infosets[set].actions; }

  std::int64_t number(int player, Index infoset) const;
  /// `player 2's set 7`
  std::string set_name(int player, Index infoset) const;

 private:
  bool is_forced(int player, std::int64_t number);

  const Game& game_;
  const Poll& poll_;
  Kind kind_;
  SequenceForm pair_form_;
  GameForm form_;
  std::vector<Groups<Index>> children_;
  std::vector<IndexMap> sets_;
  /// The keys of the forced sets. Finding them takes a walk, and few files mention any.
  std::vector<IndexMap> forced_;
};

}  // namespace correq
