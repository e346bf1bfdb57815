#include "games/forms/merge.h"

#include <tbb/parallel_invoke.h>

#include <algorithm>

#include "base/parallel_for.h"
#include "games/forms/form_builder.h"

namespace correq {
namespace {

// Gives one player's sets the whole game's numbers. A set is numbered by the first subtree that has it.
class SetMerger {
 public:
  SetMerger(std::span<Subtree> subtrees, int player, SequenceForm& whole)
      : subtrees_(subtrees),
        player_(player),
        treeplex_(whole.players[player]),
        keys_(whole.keys[player]),
        firsts_(subtrees.size()),
        numbers_(subtrees.size()) {}

  void merge(const Poll& poll) {
    find_firsts(poll);
    number_sets();
    for_each_subtree([&](Index subtree) {
      for (Index set = 0; set < firsts_[subtree].size(); ++set) {
        if (is_first(subtree, set))
          treeplex_.infosets[numbers_[subtree][set]].parent = parent_of(subtree, set);
      }
    });
  }

  // The whole game's number for each of the subtree's sequences.
  std::vector<Index> translate(const Game& game, Index subtree) const {
    std::vector<Index> sequences{kEmptySequence};
    sequences.reserve(part(subtree).sequence_count());
    for (Index set = 0; set < firsts_[subtree].size(); ++set) {
      Infoset seen = part(subtree).infosets[set];
      seen.parent = sequences[seen.parent];
      const Index index = number(subtree, set);
      const Infoset& known = treeplex_.infosets[index];
      if (!can_be_one_set(known, seen)) reject_set(game, player_, keys_[index], known, seen, "");
      for (Index action = 0; action < seen.actions; ++action) sequences.push_back(known.first + action);
    }
    return sequences;
  }

 private:
  struct Place {
    Index subtree = 0;
    Index set = 0;
  };

  Treeplex& part(Index subtree) const { return subtrees_[subtree].form.players[player_]; }
  std::uint64_t key(Index subtree, Index set) const { return subtrees_[subtree].form.keys[player_][set]; }
  bool is_first(Index subtree, Index set) const { return firsts_[subtree][set].subtree == subtree; }

  Index number(Index subtree, Index set) const {
    const Place first = firsts_[subtree][set];
    return numbers_[first.subtree][first.set];
  }

  Index parent_of(Index subtree, Index set) const {
    const Treeplex& own = part(subtree);
    const Index previous = own.previous(set);
    if (previous == kNone) return kEmptySequence;
    const Index action = own.infosets[set].parent - own.infosets[previous].first;
    return treeplex_.infosets[number(subtree, previous)].first + action;
  }

  template <class Visit>
  void for_each_subtree(const Visit& visit) const {
    parallel_for(Index{0}, to_index(subtrees_.size()), visit);
  }

  // Each bucket of keys has a task, and a table that fits the cache.
  void find_firsts(const Poll& poll) {
    std::size_t total = 0;
    for (const Subtree& subtree : subtrees_) total += subtree.form.keys[player_].size();
    const std::size_t buckets = std::clamp<std::size_t>(total / 16384, 1, 1024);
    std::vector<Groups<Index>> sorted(subtrees_.size());
    for_each_subtree([&](Index subtree) {
      firsts_[subtree].resize(part(subtree).infoset_count());
      sorted[subtree] = Groups<Index>(buckets, [&](const auto& add) {
        for (Index set = 0; set < firsts_[subtree].size(); ++set) {
          add(bucket_of(key(subtree, set), buckets), set);
        }
      });
    });
    parallel_for(std::size_t{0}, buckets, [&](std::size_t bucket) {
      poll();
      IndexMap known(total / buckets / 2);
      std::vector<Place> places;
      for (Index subtree = 0; subtree < subtrees_.size(); ++subtree) {
        for (const Index set : sorted[subtree][bucket]) {
          const auto [index, is_new] = known.insert(key(subtree, set), to_index(places.size()));
          if (is_new) places.push_back({subtree, set});
          const Place first = firsts_[subtree][set] = places[index];
          const Index depth = part(subtree).infosets[set].depth;
          if (Index& deepest = part(first.subtree).infosets[first.set].depth; deepest < depth)
            deepest = depth;
        }
      }
    });
  }

  void number_sets() {
    struct Counts {
      std::size_t sets = 0;
      std::size_t sequences = 0;
    };
    std::vector<Counts> starts(subtrees_.size());
    for_each_subtree([&](Index subtree) {
      Counts own;
      for (Index set = 0; set < firsts_[subtree].size(); ++set) {
        if (is_first(subtree, set)) own = {own.sets + 1, own.sequences + part(subtree).infosets[set].actions};
      }
      starts[subtree] = own;
    });
    Counts total{0, 1};
    for (Counts& start : starts) {
      start = std::exchange(total, {total.sets + start.sets, total.sequences + start.sequences});
    }
    treeplex_.infoset_of.resize(to_index(total.sequences));
    treeplex_.infosets.resize(total.sets);
    keys_.resize(total.sets);
    for_each_subtree([&](Index subtree) {
      auto index = static_cast<Index>(starts[subtree].sets);
      auto sequence = static_cast<Index>(starts[subtree].sequences);
      numbers_[subtree].resize(firsts_[subtree].size());
      for (Index set = 0; set < firsts_[subtree].size(); ++set) {
        if (!is_first(subtree, set)) continue;
        const Infoset& seen = part(subtree).infosets[set];
        treeplex_.infosets[index] = {kEmptySequence, sequence, seen.actions, seen.depth};
        keys_[index] = key(subtree, set);
        for (Index action = 0; action < seen.actions; ++action) treeplex_.infoset_of[sequence++] = index;
        numbers_[subtree][set] = index++;
      }
    });
  }

  std::span<Subtree> subtrees_;
  int player_;
  Treeplex& treeplex_;
  std::vector<std::uint64_t>& keys_;
  // For each set of each subtree: where it is first met, and if that is here, its number.
  std::vector<std::vector<Place>> firsts_;
  std::vector<std::vector<Index>> numbers_;
};

// For each subtree, the whole game's number for each outcome.
std::vector<std::vector<Index>> merge_outcomes(std::span<const Subtree> subtrees, SequenceForm& whole) {
  OutcomeNumbers known;
  std::vector<std::vector<Index>> numbers;
  for (const Subtree& subtree : subtrees)
    numbers.push_back(known.meet_all(subtree.form.outcomes, whole.outcomes));
  return numbers;
}

}  // namespace

SequenceForm merge_subtrees(const Game& game, std::vector<Subtree> subtrees, const Poll& poll) {
  SequenceForm whole;
  std::array mergers{SetMerger(subtrees, 0, whole), SetMerger(subtrees, 1, whole)};
  std::vector<std::vector<Index>> outcomes;
  tbb::parallel_invoke([&] { mergers[0].merge(poll); }, [&] { mergers[1].merge(poll); },
                       [&] { outcomes = merge_outcomes(subtrees, whole); });

  std::vector<std::size_t> first_leaves{0};
  for (const Subtree& subtree : subtrees)
    first_leaves.push_back(first_leaves.back() + subtree.form.leaves.size());
  whole.leaves.resize(first_leaves.back());
  parallel_for(Index{0}, to_index(subtrees.size()), [&](Index index) {
    poll();
    try {
      const std::array to{mergers[0].translate(game, index), mergers[1].translate(game, index)};
      std::size_t next = first_leaves[index];
      for (const auto& [sequences, outcome] : subtrees[index].form.leaves) {
        whole.leaves[next++] = {{to[0][sequences[0]], to[1][sequences[1]]}, outcomes[index][outcome]};
      }
    } catch (const InputError&) {
      subtrees[index].fault = std::current_exception();
    }
    // At once, so that the leaves never take their memory twice.
    subtrees[index].form = {};
  });
  for (const Subtree& subtree : subtrees) {
    if (subtree.fault) std::rethrow_exception(subtree.fault);
  }
  return whole;
}

}  // namespace correq
