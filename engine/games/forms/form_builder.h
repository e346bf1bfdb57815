#pragma once

#include <string>

#include "base/index_map.h"
#include "correq/game.h"
#include "games/forms/outcome_numbers.h"

namespace correq {

/// Whether two nodes can lie in one information set.
inline bool can_be_one_set(const Infoset& known, const Infoset& seen) {
  return known.parent == seen.parent && known.actions == seen.actions;
}

/// Throws the InputError that says why they cannot.
[[noreturn]] void reject_set(const Game& game, int player, std::uint64_t key, const Infoset& known,
                             const Infoset& seen, const std::string& label);

/// Numbers information sets and outcomes in the order in which they are first met.
class FormBuilder {
 public:
  explicit FormBuilder(const Game& game) : game_(&game) {}

  /// Returns the set's first sequence. `label` is called only to word an error.
  template <class Label>
  Index meet(int player, std::uint64_t key, const Infoset& seen, const Label& label) {
    Treeplex& treeplex = form.players[player];
    const auto [index, is_new] = infosets_[player].insert(key, treeplex.infoset_count());
    if (is_new) {
      treeplex.add(seen.parent, seen.actions, seen.depth);
      form.keys[player].push_back(key);
    }
    Infoset& known = treeplex.infosets[index];
    if (!can_be_one_set(known, seen)) reject_set(*game_, player, key, known, seen, label());
    known.depth = std::max(known.depth, seen.depth);
    return known.first;
  }

  Index meet(const Outcome& outcome) { return outcomes_.meet(outcome, form.outcomes); }

  SequenceForm form;

 private:
  const Game* game_;
  std::array<IndexMap, 2> infosets_;
  OutcomeNumbers outcomes_;
};

}  // namespace correq
