#include "compile/polytope/triggers.h"

namespace correq {

void add_triggers(Concept solution_concept, const Treeplex& treeplex, int player, Index infoset,
                  std::vector<Trigger>& triggers) {
  if (infoset == kNone) {
    if (solution_concept == Concept::kNfcce) triggers.push_back({player, kNone, kEmptySequence});
    return;
  }
  const Infoset& set = treeplex.infosets[infoset];
  if (set.actions < 2) return;
  if (solution_concept == Concept::kEfcce) triggers.push_back({player, infoset, set.parent});
  if (solution_concept == Concept::kEfce) {
    for (Index action = 0; action < set.actions; ++action) {
      triggers.push_back({player, infoset, set.first + action});
    }
  }
}

std::vector<Trigger> triggers_above(Concept solution_concept, const Treeplex& treeplex, int player,
                                    Index sequence) {
  std::vector<Index> sets{treeplex.infoset_of[sequence]};
  while (sets.back() != kNone) sets.push_back(treeplex.previous(sets.back()));
  std::vector<Trigger> triggers;
  for (auto set = sets.rbegin(); set != sets.rend(); ++set) {
    add_triggers(solution_concept, treeplex, player, *set, triggers);
  }
  return triggers;
}

std::vector<Trigger> all_triggers(Concept solution_concept, std::span<const Treeplex> players) {
  std::vector<Trigger> triggers;
  for (int player = 0; player < std::ssize(players); ++player) {
    add_triggers(solution_concept, players[player], player, kNone, triggers);
    for (Index set = 0; set < players[player].infoset_count(); ++set) {
      add_triggers(solution_concept, players[player], player, set, triggers);
    }
  }
  return triggers;
}

std::uint64_t count_trigger_terms(const GameForm& form, Concept solution_concept) {
  std::uint64_t terms = 0;
  std::vector<Trigger> triggers;
  for (int player = 0; player < form.player_count(); ++player) {
    const Treeplex& treeplex = form.players[player];
    const auto count_at = [&](Index set) {
      triggers.clear();
      add_triggers(solution_concept, treeplex, player, set, triggers);
      return triggers.size();
    };
    std::vector<std::uint64_t> above(treeplex.sequence_count(), count_at(kNone));
    for (Index index = 0; index < treeplex.infoset_count(); ++index) {
      const Infoset& set = treeplex.infosets[index];
      std::fill_n(&above[set.first], set.actions, above[set.parent] + count_at(index));
    }
    for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) terms += above[form.sequences_of(leaf)[player]];
  }
  return terms;
}

}  // namespace correq
