#pragma once

#include "base/admit.h"
#include "base/poll.h"
#include "games/forms/sequence_form.h"

namespace correq {

/// A partition of the information sets along public subgames.
///
/// Invariants: shard 0 is the root, and each other comes after its parent. The last sets of both players in a
/// play, like a set and its player's previous one, lie in one shard or in one and a shard above it; the
/// previous set is never the lower. So sets of two shards are connected only if one shard lies above the
/// other.
struct ShardTree {
  /// For each shard. Siblings are in the order of play.
  std::vector<Index> parents{kNone};
  /// For each player's sets.
  std::array<std::vector<Index>, 2> shard_of;

  Index size() const { return static_cast<Index>(parents.size()); }
  /// Hands the sets and the children of the marked shards to their parents.
  void dissolve(const std::vector<bool>& marked);
};

/// Each level passes its ancestors' entries on, so very deep trees cost more than they save.
inline constexpr Index kMostLevels = 32;

/// What a form lacks that is only a part of a game.
struct Surroundings {
  /// A subtree of shards that has been cut off. A set of player 1 without actions stands in for its first.
  struct Placeholder {
    Index set = 0;
    std::uint64_t leaves = 0;
    /// The form's sequences that lead to it, and kNone.
    const std::array<std::vector<Index>, 2>* inherited = nullptr;
  };

  /// Whether to cut off the largest subgames of the form, which is for the subgame around them to say.
  enum class Top : std::uint8_t { kAsWholeGame, kKeep, kCutIfLarge };

  /// All sets of a lesser depth are inherited, and no others. They stay in shard 0.
  Index first_depth = 0;
  std::vector<Placeholder> placeholders{};
  Top top = Top::kAsWholeGame;
};

/// Cuts every subgame of more than `most_leaves` leaves into its own subgames, if it has several.
ShardTree cut_into_shards(const SequenceForm& form, std::size_t most_leaves, const Poll& poll = never_stop,
                          const Admit& admit = admit_all, const Surroundings& surroundings = {});

}  // namespace correq
