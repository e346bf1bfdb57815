#include <algorithm>

#include "base/pacing.h"
#include "compile/polytope/decomposition.h"
#include "run/checkpoint/first_format.h"

namespace correq {
namespace {

// The order of the operations decides the rows of an exported plan and the draws of a sample, so it is frozen
// here. compile/polytope/decomposition.cpp explains the method, and is free to change.
class FirstFormatDecomposition {
 public:
  FirstFormatDecomposition(const Treeplexes& players, const Groups<Index>& connected, const Census& census,
                           const Poll& poll)
      : players_(players),
        pacer_(poll),
        children_{players[0].children(), players[1].children()},
        entries_(census.relevant_pairs) {
    neighbours_[1] = transposed(0, connected);
    neighbours_[0] = transposed(1, neighbours_[1]);
    tape_.pairs.reserve(census.relevant_pairs);
    tape_.operations.reserve(census.scaled_extensions);
    tape_.operands.reserve(census.relevant_pairs);
  }

  Tape run() && {
    name(0, 0, kEmptySequence, kEmptySequence);
    fill_below({kEmptySequence, kEmptySequence}, 0);
    return std::move(tape_);
  }

 private:
  // From the lists of the player's sets to those of the opponent's, ordered by parent sequence and number.
  Groups<Index> transposed(int player, const Groups<Index>& lists) {
    return {players_[1 - player].infoset_count(), [&](const auto& add) {
              for (Index parent = 0; parent < players_[player].sequence_count(); ++parent) {
                for (const Index set : children_[player][parent]) {
                  pacer_.advance(lists[set].size());
                  for (const Index other : lists[set]) add(other, set);
                }
              }
            }};
  }

  // The opponent's sets directly below `other` that are connected to the player's set.
  std::span<const Index> rivals_of(int player, Index set, Index other) const {
    const std::span<const Index> sets = neighbours_[player][set];
    const auto parent = [&](Index rival) { return players_[1 - player].infosets[rival].parent; };
    return {std::ranges::lower_bound(sets, other, {}, parent),
            std::ranges::upper_bound(sets, other, {}, parent)};
  }

  std::span<const Index> relevant_children(int player, Index own, Index other) const {
    if (other == kEmptySequence) return children_[player][own];
    return rivals_of(1 - player, players_[1 - player].infoset_of[other], own);
  }

  bool goes_first(int player, const Infoset& set, std::span<const Index> rivals) const {
    if (rivals.size() != 1) return true;
    if (rivals_of(1 - player, rivals[0], set.parent).size() > 1) return false;
    return std::pair(set.depth, player) <
           std::pair(players_[1 - player].infosets[rivals[0]].depth, 1 - player);
  }

  void fill_below(SequencePair pair, Index entry) {
    for (int player = 0; player < 2; ++player) {
      const Index other = pair[1 - player];
      for (const Index index : relevant_children(player, pair[player], other)) {
        const Infoset& set = players_[player].infosets[index];
        const std::span<const Index> rivals = rivals_of(player, index, other);
        if (!goes_first(player, set, rivals)) continue;
        const Index first = split(entry, player, index, other);
        for (Index action = 0; action < set.actions; ++action) {
          fill_below(make_pair_for(player, set.first + action, other), first + action);
        }
        for (const Index rival : rivals) fill_marginal(player, set, rival, entry);
      }
    }
  }

  void fill_marginal(int player, const Infoset& branched, Index rival, Index above) {
    const Infoset& set = players_[1 - player].infosets[rival];
    const Index first = tape_.entry_count();
    if (find(player, branched.first, set.first) == kNone) {
      split(above, 1 - player, rival, branched.parent);
    } else {
      for (Index other = set.first; other < set.first + set.actions; ++other) {
        operands_.clear();
        for (Index action = 0; action < branched.actions; ++action)
          operands_.push_back(find(player, branched.first + action, other));
        pacer_.advance(operands_.size());
        name(tape_.sum(operands_), player, branched.parent, other);
      }
    }
    for (Index action = 0; action < set.actions; ++action) {
      for (const Index next : relevant_children(1 - player, set.first + action, branched.parent)) {
        fill_marginal(player, branched, next, first + action);
      }
    }
  }

  Index split(Index source, int player, Index index, Index other) {
    const Infoset& set = players_[player].infosets[index];
    const Index first = tape_.split(source, player, index, set.actions);
    for (Index action = 0; action < set.actions; ++action)
      name(first + action, player, set.first + action, other);
    return first;
  }

  void name(Index entry, int player, Index own, Index other) {
    pacer_.advance(1);
    tape_.pairs[entry] = make_pair_for(player, own, other);
    entries_.insert(pack(tape_.pairs[entry][0], tape_.pairs[entry][1]), entry);
  }

  Index find(int player, Index own, Index other) const {
    const SequencePair pair = make_pair_for(player, own, other);
    return entries_.find(pack(pair[0], pair[1]));
  }

  const Treeplexes& players_;
  Pacer pacer_;
  std::array<Groups<Index>, 2> children_;
  std::array<Groups<Index>, 2> neighbours_;
  Tape tape_;
  IndexMap entries_;
  std::vector<Index> operands_;
};

}  // namespace

Tape first_format_decomposition(const Treeplexes& players, std::span<const Leaf> plays, const Census& census,
                                const Poll& poll) {
  to_index(census.relevant_pairs);
  return FirstFormatDecomposition(players, list_connections(players, plays, poll), census, poll).run();
}

}  // namespace correq
