#include "compile/polytope/decomposition.h"

#include <algorithm>

#include "base/admit.h"
#include "base/pacing.h"

namespace correq {
namespace {

// For each set of one player, the opponent's sets that are connected to it, grouped by parent sequence.
class Neighbours {
 public:
  // `connected[set of the opponent]` lists this player's sets.
  Neighbours(const Treeplex& own, const Treeplex& opponent, const Groups<Index>& connected, Pacer& pacer)
      : opponent_(opponent) {
    const Groups<Index> children = opponent.children();
    sets_ = Groups<Index>(own.infoset_count(), [&](const auto& add) {
      for (Index parent = 0; parent < opponent.sequence_count(); ++parent) {
        for (const Index other : children[parent]) {
          pacer.advance(connected[other].size());
          for (const Index set : connected[other]) add(set, other);
        }
      }
    });
  }

  const Groups<Index>& all() const { return sets_; }

  // Their number is the set's rank at that sequence.
  std::span<const Index> below(Index set, Index opponent_sequence) const {
    const std::span<const Index> sets = sets_[set];
    const auto parent = [&](Index other) { return opponent_.infosets[other].parent; };
    return {std::ranges::lower_bound(sets, opponent_sequence, {}, parent),
            std::ranges::upper_bound(sets, opponent_sequence, {}, parent)};
  }

 private:
  const Treeplex& opponent_;
  Groups<Index> sets_;
};

class Decomposition {
 public:
  Decomposition(const Treeplexes& players, const Groups<Index>& connected_to_first, const Census& census,
                const Poll& poll)
      : players_(players),
        pacer_(poll),
        children_{players[0].children(), players[1].children()},
        of_second_(players[1], players[0], connected_to_first, pacer_),
        of_first_(players[0], players[1], of_second_.all(), pacer_),
        entries_(census.relevant_pairs) {
    tape_.pairs.reserve(census.relevant_pairs);
    tape_.operations.reserve(census.scaled_extensions);
    // No entry is in two sums.
    tape_.operands.reserve(census.relevant_pairs);
  }

  Tape run() && {
    entries_.insert(pack(kEmptySequence, kEmptySequence), 0);
    fill_below({kEmptySequence, kEmptySequence}, 0);
    return std::move(tape_);
  }

 private:
  const Neighbours& neighbours(int player) const { return player == 0 ? of_first_ : of_second_; }

  // The player's sets directly below `own` whose sequences form relevant pairs with `other`.
  std::span<const Index> relevant_children(int player, Index own, Index other) const {
    if (other == kEmptySequence) return children_[player][own];
    return neighbours(1 - player).below(players_[1 - player].infoset_of[other], own);
  }

  // Without a triangle, one set of each connected pair has rank 1. The other goes first; if both have, the
  // earlier in play.
  bool goes_first(int player, Index set, std::span<const Index> rivals) const {
    if (rivals.size() != 1) return true;
    const Infoset& infoset = players_[player].infosets[set];
    if (neighbours(1 - player).below(rivals[0], infoset.parent).size() > 1) return false;
    return std::pair(infoset.depth, player) <
           std::pair(players_[1 - player].infosets[rivals[0]].depth, 1 - player);
  }

  void fill_below(SequencePair pair, Index entry) {
    for (int player = 0; player < 2; ++player) {
      const Index other = pair[1 - player];
      for (const Index set : relevant_children(player, pair[player], other)) {
        const std::span<const Index> rivals = neighbours(player).below(set, other);
        if (!goes_first(player, set, rivals)) continue;
        const Infoset& infoset = players_[player].infosets[set];
        const Index first = split(entry, player, set, other);
        for (Index action = 0; action < infoset.actions; ++action) {
          fill_below(make_pair_for(player, infoset.first + action, other), first + action);
        }
        for (const Index rival : rivals) fill_marginal(player, infoset, rival, entry);
      }
    }
  }

  // Fills the entries of the parent of `branched` with the sequences of `rival` and all below it. `above` is
  // its entry with the rival's parent.
  void fill_marginal(int player, const Infoset& branched, Index rival, Index above) {
    const Infoset& infoset = players_[1 - player].infosets[rival];
    Index first = tape_.entry_count();
    if (find(make_pair_for(player, branched.first, infoset.first)) == kNone) {
      first = split(above, 1 - player, rival, branched.parent);
    } else {
      for (Index other = infoset.first; other < infoset.first + infoset.actions; ++other) {
        operands_.clear();
        for (Index action = 0; action < branched.actions; ++action) {
          operands_.push_back(find(make_pair_for(player, branched.first + action, other)));
        }
        pacer_.advance(operands_.size());
        name(tape_.sum(operands_), make_pair_for(player, branched.parent, other));
      }
    }
    for (Index action = 0; action < infoset.actions; ++action) {
      for (const Index next : relevant_children(1 - player, infoset.first + action, branched.parent)) {
        fill_marginal(player, branched, next, first + action);
      }
    }
  }

  Index split(Index source, int player, Index set, Index other) {
    const Infoset& infoset = players_[player].infosets[set];
    const Index first = tape_.split(source, player, set, infoset.actions);
    for (Index action = 0; action < infoset.actions; ++action) {
      name(first + action, make_pair_for(player, infoset.first + action, other));
    }
    return first;
  }

  void name(Index entry, SequencePair pair) {
    pacer_.advance(1);
    tape_.pairs[entry] = pair;
    entries_.insert(pack(pair[0], pair[1]), entry);
  }
  Index find(SequencePair pair) const { return entries_.find(pack(pair[0], pair[1])); }

  const Treeplexes& players_;
  Pacer pacer_;
  std::array<Groups<Index>, 2> children_;
  Neighbours of_second_;
  Neighbours of_first_;
  Tape tape_;
  IndexMap entries_;
  std::vector<Index> operands_;
};

}  // namespace

std::optional<Tape> decompose(const Treeplexes& players, std::span<const Leaf> leaves, const Poll& poll) {
  const Census census = take_census(players, leaves, poll);
  if (census.triangle) return std::nullopt;
  to_index(census.relevant_pairs);
  return Decomposition(players, list_connections(players, leaves, poll), census, poll).run();
}

Groups<Index> list_connections(const Treeplexes& players, std::span<const Leaf> leaves, const Poll& poll) {
  Pacer pacer(poll);
  return {players[0].infoset_count(), [&](const auto& add) {
            const auto add_all = [&](Index set, std::span<const Index> others) {
              pacer.advance(others.size());
              for (const Index other : others) add(set, other);
            };
            visit_connections(players, leaves, add_all, poll);
          }};
}

std::uint64_t bytes_to_take_census(const Treeplexes& players, std::size_t leaves) {
  std::uint64_t bytes = leaves * sizeof(Index);
  for (const Treeplex& player : players)
    bytes += (player.infoset_of.size() + 2 * player.infosets.size()) * sizeof(std::size_t);
  return bytes;
}

std::uint64_t bytes_of_decomposition(const Census& census) {
  return census.relevant_pairs * (sizeof(SequencePair) + sizeof(Index)) +
         census.scaled_extensions * sizeof(Operation);
}

std::uint64_t bytes_to_decompose(const Census& census) {
  // Each connected pair is in three lists, and each sequence and set begins a few.
  const std::uint64_t lists = 3 * census.connected_pairs * sizeof(Index) +
                              2 * (census.sequences + census.infosets) * sizeof(std::size_t);
  return bytes_of_decomposition(census) + index_map_bytes(census.relevant_pairs) + lists;
}

}  // namespace correq
