#include "judge/verify/plain_connections.h"

#include <unordered_map>

namespace correq {

PlainConnections::PlainConnections(const SequenceForm& form, const Poll& poll)
    : players_(form.players),
      pacer_(poll),
      children_(players_[0].children()),
      endings_(players_[0].sequence_count(),
               [&](const auto& add) {
                 for (const Leaf& leaf : form.leaves) {
                   pacer_.advance(1);
                   add(leaf.sequences[0], leaf.sequences[1]);
                 }
               }),
      is_found_(players_[1].infoset_count()) {}

std::vector<Index> PlainConnections::connected_to(Index set) {
  std::vector<Index> found;
  for (std::vector<Index> below{set}; !below.empty();) {
    const Infoset& infoset = players_[0].infosets[below.back()];
    below.pop_back();
    for (Index sequence = infoset.first; sequence < infoset.first + infoset.actions; ++sequence) {
      pacer_.advance(1 + endings_[sequence].size());
      below.insert(below.end(), children_[sequence].begin(), children_[sequence].end());
      for (const Index ending : endings_[sequence]) {
        Index other = players_[1].infoset_of[ending];
        for (; other != kNone && !is_found_[other]; other = players_[1].previous(other)) {
          is_found_[other] = true;
          found.push_back(other);
        }
      }
    }
  }
  for (const Index other : found) is_found_[other] = false;
  std::ranges::sort(found);
  return found;
}

std::optional<PlainConnections::TriangleSets> PlainConnections::find_triangle() {
  for (Index sequence = 0; sequence < players_[0].sequence_count(); ++sequence) {
    if (children_[sequence].size() < 2) continue;
    if (const auto triangle = find_triangle_among(children_[sequence])) return triangle;
  }
  return std::nullopt;
}

std::optional<PlainConnections::TriangleSets> PlainConnections::find_triangle_among(
    std::span<const Index> siblings) {
  // The first two sets that were filed under each key.
  using FirstTwo = std::unordered_map<Index, std::array<Index, 2>>;
  const auto file = [&](FirstTwo& table, Index key, Index set) {
    pacer_.advance(1);
    const auto [entry, is_new] = table.try_emplace(key, std::array{set, kNone});
    if (!is_new && entry->second[1] == kNone) entry->second[1] = set;
  };
  const auto another = [](const FirstTwo& table, Index key, Index set) {
    const std::array<Index, 2>& sets = table.at(key);
    return sets[0] == set ? sets[1] : sets[0];
  };

  FirstTwo by_neighbour;
  for (const Index set : siblings) {
    for (const Index other : connected_to(set)) file(by_neighbour, other, set);
  }
  for (const Index set : siblings) {
    const std::vector<Index> others = connected_to(set);
    FirstTwo by_parent;
    for (const Index other : others) file(by_parent, players_[1].infosets[other].parent, other);
    for (const Index other : others) {
      const Index sibling = another(by_neighbour, other, set);
      const Index other_sibling = another(by_parent, players_[1].infosets[other].parent, other);
      if (sibling != kNone && other_sibling != kNone)
        return TriangleSets{{{set, sibling}, {other, other_sibling}}};
    }
  }
  return std::nullopt;
}

}  // namespace correq
