#pragma once

#include <optional>
#include <string>

#include "base/index_map.h"
#include "base/poll.h"
#include "correq/game.h"
#include "game/sequence_form.h"

namespace correq {

/// A game's form without forced moves, addressed by the numbers that users' files hold. The game and the poll
/// must outlive it.
class NumberedGame {
 public:
  NumberedGame(const Game& game, const Poll& poll);

  const SequenceForm& form() const { return form_; }
  /// The sets that follow a sequence directly.
  std::span<const Index> children(int player, Index sequence) const { return children_[player][sequence]; }

  /// The sequence that ends with an action, counted from 1, or kNone for a forced move. Throws InputError,
  /// naming `source` and `line`, if the game has no such move.
  Index find_move(int player, std::int64_t number, std::int64_t action, const std::string& source,
                  Index line);

  std::int64_t number(int player, Index infoset) const;
  /// `player 2's set 7`
  std::string set_name(int player, Index infoset) const;

 private:
  bool is_forced(int player, std::int64_t number);

  const Game& game_;
  const Poll& poll_;
  SequenceForm form_;
  std::array<Groups<Index>, 2> children_;
  std::array<IndexMap, 2> sets_;
  /// The keys of the forced sets. Finding them takes a walk, and few files mention any.
  std::optional<std::array<IndexMap, 2>> forced_;
};

}  // namespace correq
