// From one output of each split to a pair of pure strategies.
#pragma once

#include "compile/tape/tape.h"
#include "correq/game.h"
#include "judge/verify/mixture.h"

namespace correq {

/// The action, counted from 0, at a set that the player's own choices reach and that no split with mass
/// decides. Only the branching compiler leaves such sets, where no payoff and no trigger depends on the
/// choice.
inline constexpr Index kUndecidedAction = 0;

/// Follows the mass along a tape when each split gives all of it to one output. Every entry is then 0 or 1,
/// and only those that are 1 cost time.
class PureWalk {
 public:
  PureWalk(const Tape& tape, std::span<const Operation> operations);

  /// Appends every entry that gets mass from those in `entries`. `choose(split)` returns an action.
  template <class Choose>
  void spread(std::vector<Index>& entries, const Choose& choose) const {
    for (std::size_t next = 0; next < entries.size(); ++next) {
      for (const Operation& reader : readers_[entries[next]]) {
        entries.push_back(reader.output + (reader.is_split() ? choose(reader) : 0));
      }
    }
  }

 private:
  Groups<Operation> readers_;
};

/// Gathers the splits' choices into profiles, one after another. Game and form must outlive it.
class ProfileBuilder {
 public:
  ProfileBuilder(const Game& game, const SequenceForm& form);

  void recommend(int player, Index sequence);
  /// Lists the sets that each player's own choices leave reachable, by number, and starts afresh.
  Mixture::Profile finish(double probability);
  /// Starts afresh, and returns only how many sets `finish` would have listed.
  std::size_t discard();

 private:
  /// Fills `sequences_` with the empty sequence and those that the player plays, and forgets the choices.
  void take_strategy(int player);

  const Game& game_;
  const SequenceForm& form_;
  std::array<Groups<Index>, 2> children_;
  std::array<std::vector<Index>, 2> actions_;
  std::vector<Index> sequences_;
};

}  // namespace correq
