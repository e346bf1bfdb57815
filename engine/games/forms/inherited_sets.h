#pragma once

#include "base/index_map.h"
#include "games/forms/sequence_form.h"

namespace correq {

/// Numbers the sets of one player that lie on the way to a part of a game, and their actions, by first use.
/// Parts that are alike thus get equal numbers, whichever actions lead to them.
class InheritedSets {
 public:
  /// Adds them to `local`, which must be empty.
  InheritedSets(const Treeplex& above, Treeplex& local) : above_(above), local_(local) {}

  /// Returns the local number.
  Index use(Index sequence) {
    if (const Index known = find(sequence); known != kNone) return known;
    const Infoset& set = above_.infosets[above_.infoset_of[sequence]];
    const Index parent = use(set.parent);
    const auto [index, is_new] = sets_.insert(set.first, local_.infoset_count());
    if (is_new) {
      local_.add(parent, set.actions, set.depth);
      used.resize(local_.sequence_count(), kNone);
      next_.push_back(local_.infosets[index].first);
    }
    used[next_[index]] = sequence;
    numbers_.insert(sequence, next_[index]);
    return next_[index]++;
  }

  /// kNone unless it has been used.
  Index find(Index sequence) const {
    return sequence == kEmptySequence ? kEmptySequence : numbers_.find(sequence);
  }

  /// For each local sequence, its number above; kNone for the actions that lead elsewhere.
  std::vector<Index> used{kEmptySequence};

 private:
  const Treeplex& above_;
  Treeplex& local_;
  IndexMap numbers_{24};
  IndexMap sets_{12};
  std::vector<Index> next_;
};

}  // namespace correq
