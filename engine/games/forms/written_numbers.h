// A game's numbers as its file spells them, before they were rounded to doubles.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "correq/game.h"

namespace correq {

/// The cursor of a game that was read from a file. Each spelling is a decimal or a fraction of integers.
class WrittenCursor : public Cursor {
 public:
  /// What the node adds for each player, if anything. A play pays the sum, its leaf included.
  virtual std::optional<std::vector<std::string>> written_payoffs() const = 0;
  /// At a chance node. Rounded probabilities are not rescaled.
  virtual std::string written_probability(int action) const = 0;
};

/// Null for a game that has only doubles.
inline const WrittenCursor* as_written(const Cursor& cursor) {
  return dynamic_cast<const WrittenCursor*>(&cursor);
}

}  // namespace correq
