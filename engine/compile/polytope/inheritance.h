#pragma once

#include "base/poll.h"
#include "compile/tape/tape.h"

namespace correq {

/// What is decided before a subgame begins: each player's first sets, and a tape for them.
///
/// The subgame may see that play only through the entries of that tape, which are pairs of sequences. This is
/// enough if no inherited set has a sibling. A player's strategy for the inherited sets is then a single
/// sequence, and it leads to own sets only from its end. So whatever matters to a player's own sets is told
/// by one pair: that sequence, and as much of the opponent's as is connected to it.
class Inheritance {
 public:
  /// Whether no inherited set shares its parent sequence with any other set.
  static bool suffices(const Treeplexes& players, std::array<Index, 2> inherited_sets);

  /// It must suffice. `entrances` has the last inherited sequences of each play.
  Inheritance(const Treeplexes& players, std::array<Index, 2> inherited_sets, std::span<const Leaf> entrances,
              const Poll& poll);

  /// It has an entry for each relevant pair of inherited sequences, and no other.
  const Tape& tape() const { return tape_; }
  /// For each player, with the empty one.
  std::array<Index, 2> sequences() const {
    return {players_[0].sequence_count(), players_[1].sequence_count()};
  }

  /// Appends the entries that tell apart all that the player's own sets can depend on, if both players play
  /// `entrance`. They exclude each other and add up to its probability. Own sets of the player must follow
  /// it.
  void add_cases(int player, SequencePair entrance, std::vector<Index>& entries) const;

 private:
  Treeplexes players_;
  std::array<Groups<Index>, 2> children_;
  Tape tape_;
  EntryIndex entries_;
};

}  // namespace correq
