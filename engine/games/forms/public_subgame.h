// A game of two players that names its public states, one public subgame at a time.
#pragma once

#include "games/forms/form_walk.h"

namespace correq {

/// The nodes at which a public state begins, and all that follows them.
struct PublicSubgame {
  struct Entrance {
    /// The actions from the root.
    std::vector<int> path;
    SequencePair sequences{};
    double chance = 1;
  };

  std::uint64_t state = 0;
  /// Equal for subgames that the game says are alike, and about how many they are.
  std::uint64_t likeness = 0;
  double copies = 1;
  /// The public states before it.
  Index level = 0;
  /// The sets on the way to it, as InheritedSets numbers them.
  Treeplexes inherited;
  /// For each of their sequences that leads to it, the number in the form of the subgame above.
  std::array<std::vector<Index>, 2> numbers_above{{{kEmptySequence}, {kEmptySequence}}};
  /// In depth-first order.
  std::vector<Entrance> entrances;
};

/// How many sets and leaves a form has, or had at some point of a walk.
struct Extent {
  std::array<Index, 2> sets{};
  Index leaves = 0;

  bool operator==(const Extent&) const = default;
};

inline Extent extent_of(const SequenceForm& form) {
  return {{form.players[0].infoset_count(), form.players[1].infoset_count()}, to_index(form.leaves.size())};
}

/// Some of a subgame's sets and leaves, in depth-first order and with numbers of their own.
struct SubgameForm {
  /// Its sets begin with the inherited ones, whose keys are 0.
  SequenceForm form;
  std::array<Index, 2> inherited_sets{};
  /// The entrances below which it has something, and what it has once that is in.
  struct End {
    Index entrance = 0;
    Extent extent;
  };
  std::vector<End> ends;

  void end_entrance(Index entrance) {
    const Extent extent = extent_of(form);
    if (extent != (ends.empty() ? Extent{inherited_sets} : ends.back().extent))
      ends.push_back({entrance, extent});
  }
};

/// A subgame as far as it has been walked, and the subgames that follow.
struct Opening {
  /// A node at which the walk has stopped: an entrance of a child.
  struct Exit {
    Index entrance = 0;
    Extent before;
    Index child = 0;
    Index child_entrance = 0;
  };

  SubgameForm top;
  std::vector<PublicSubgame> children;
  /// In depth-first order.
  std::vector<Exit> exits;

  /// The leaves, and a play for each exit.
  std::vector<Leaf> plays() const;
};

/// Which child to take at each public state on the way to a subgame.
using SubgameAddress = std::vector<Index>;

PublicSubgame whole_game(const Game& game);

enum class Reach : std::uint8_t { kNextPublicStates, kLeaves };

/// Walks on the calling thread. Throws as `expand` does.
Opening open_subgame(const Game& game, const PublicSubgame& subgame, Reach reach, ForcedMoves forced,
                     const Poll& poll);

/// As `estimate_leaves`, from so many random plays. It is equal for subgames that are alike.
double estimate_subgame_leaves(const Game& game, const PublicSubgame& subgame, int plays);

/// To the leaves if there are about `most_leaves` at most, or where stopping earlier would not pay.
Reach reach_for(const Game& game, const PublicSubgame& subgame, double most_leaves);

/// The `most_leaves` that keeps a walk in the cache, and gives many threads work.
double leaves_of_one_walk(const Game& game);

/// These throw the InputError that refuses a false claim.
[[noreturn]] void reject_public_state(const Game& game, int player, std::uint64_t key);
[[noreturn]] void reject_public_shape(const Game& game, const PublicSubgame& subgame);

}  // namespace correq
