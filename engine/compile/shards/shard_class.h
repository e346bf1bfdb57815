#pragma once

#include <memory>

#include "compile/shards/routine.h"
#include "compile/shards/stub.h"
#include "compile/tape/tape.h"
#include "games/forms/game_form.h"

namespace correq {

/// Joins each shard of a class to one of its child shards.
///
/// Invariants: the child's class comes before the parent's. `sequences` maps each set that the child inherits
/// to a set of its own in the parent's shape, one action to each action, and its parent sequence to that
/// set's.
struct Link {
  /// The child's class.
  Index child = 0;
  /// The child of the parent's instance i is instance `first_instance + i` of its class.
  Index first_instance = 0;
  /// For each sequence that the child inherits, the parent's number.
  std::array<std::vector<Index>, 2> sequences;

  SequencePair to_parent(SequencePair pair) const { return {sequences[0][pair[0]], sequences[1][pair[1]]}; }
  bool operator==(const Link&) const = default;
};

/// A shard as a small game: its own sets, after those that it inherits from the shards above because they lie
/// on the way to it. At an inherited set, the actions that lead to the shard come first.
///
/// Invariants: a set comes after its parent sequence. The root inherits no set, and every other shard owns
/// one. A play ends in the deeper shard of its two last sequences, and leaves keep the game's order.
struct Shape {
  Treeplexes players;
  std::array<Index, 2> inherited_sets{};
  /// The empty sequence included.
  std::array<Index, 2> inherited_sequences{};
  /// The plays that end in the shard. `Leaf::outcome` is unused.
  std::vector<Leaf> leaves;
  std::vector<Link> links;

  // A game that is spread over ranks has two more kinds; see docs/guide/mpi.md.
  /// In the trunk, it stands for a subtree elsewhere, and has nothing but the inherited sets.
  std::shared_ptr<const Stub> stub;
  /// It is the root of one rank's branches, and has nothing but links without sequences.
  bool is_gateway = false;

  /// A game of other than two players is one shard. This then takes the place of `players` and `leaves`.
  std::shared_ptr<const GameForm> whole;

  int player_count() const { return whole ? whole->player_count() : 2; }
  const Treeplex& tree(int player) const { return whole ? whole->players[player] : players[player]; }
  Index leaf_count() const { return whole ? whole->leaf_count() : static_cast<Index>(leaves.size()); }
  std::span<const Index> sequences_of(Index leaf) const {
    return whole ? whole->sequences_of(leaf) : leaves[leaf].sequences;
  }
  Index first_own_set(int player) const { return whole ? 0 : inherited_sets[player]; }

  bool is_ordinary() const { return !stub && !is_gateway; }
  Index own_sets(int player) const { return players[player].infoset_count() - inherited_sets[player]; }
  /// An entry belongs to the deeper shard of its two sequences.
  bool inherits(SequencePair pair) const {
    return pair[0] < inherited_sequences[0] && pair[1] < inherited_sequences[1];
  }
  Index key_count(int player) const { return stub && player == 0 ? 1 : own_sets(player); }
  bool operator==(const Shape&) const = default;
};

/// The shards that have one shape, down to the last descendant, and differ in their payoffs alone.
///
/// Invariants: every instance but the root is the child of exactly one shard. An own set has, in each
/// instance, the game's number of actions and parent sequence. The tape reads only earlier entries, and
/// inherited entries only inherited ones. It names, once each, the pairs that payoffs and triggers read and
/// those that the children's tapes inherit, and a named entry is the probability of its pair.
struct ShardClass {
  Shape shape;
  /// Of the whole shape. The operations that fill inherited entries are the business of the shards above.
  Tape tape;
  Routine routine;

  Index instances = 0;
  /// For each instance in turn, the game's number for each own set.
  std::array<std::vector<Index>, 2> sets;
  /// In their place until the sets are numbered, each one's `Node::infoset`. A stub has its address as player
  /// 1's.
  std::array<std::vector<std::uint64_t>, 2> keys;
  /// For each instance in turn, the outcome of each leaf.
  std::vector<Index> outcomes;

  std::span<const Index> sets_of(int player, Index instance) const {
    return std::span(sets[player])
        .subspan(std::size_t{instance} * shape.own_sets(player), shape.own_sets(player));
  }
  std::span<const Index> outcomes_of(Index instance) const {
    return std::span(outcomes).subspan(std::size_t{instance} * shape.leaf_count(), shape.leaf_count());
  }
};

}  // namespace correq
