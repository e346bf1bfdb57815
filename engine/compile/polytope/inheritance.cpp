#include "compile/polytope/inheritance.h"

#include "compile/polytope/decomposition.h"

namespace correq {

bool Inheritance::suffices(const Treeplexes& players, std::array<Index, 2> inherited_sets) {
  for (int player = 0; player < 2; ++player) {
    const Treeplex& treeplex = players[player];
    std::vector<bool> leads_to_inherited(treeplex.sequence_count());
    for (Index set = 0; set < treeplex.infoset_count(); ++set) {
      const Index parent = treeplex.infosets[set].parent;
      if (leads_to_inherited[parent]) return false;
      leads_to_inherited[parent] = set < inherited_sets[player];
    }
  }
  return true;
}

// Without siblings there is no triangle.
Inheritance::Inheritance(const Treeplexes& players, std::array<Index, 2> inherited_sets,
                         std::span<const Leaf> entrances, const Poll& poll)
    : players_{players[0].first_sets(inherited_sets[0]), players[1].first_sets(inherited_sets[1])},
      children_{players_[0].children(), players_[1].children()},
      tape_(decompose(players_, entrances, poll).value_or(Tape())),
      entries_(tape_) {}

void Inheritance::add_cases(int player, SequencePair entrance, std::vector<Index>& entries) const {
  const int opponent = 1 - player;
  for (const Index next : children_[opponent][entrance[opponent]]) {
    const Infoset& set = players_[opponent].infosets[next];
    if (entries_.find(make_pair_for(player, entrance[player], set.first)) == kNone) break;
    for (Index action = 0; action < set.actions; ++action)
      add_cases(player, make_pair_for(player, entrance[player], set.first + action), entries);
    return;
  }
  entries.push_back(entries_.at(entrance));
}

}  // namespace correq
