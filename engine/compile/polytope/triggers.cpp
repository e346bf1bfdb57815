#include "compile/polytope/triggers.h"

#include <algorithm>

namespace correq {
namespace {

// For each sequence, the triggers whose replies can play it.
std::vector<std::uint64_t> count_triggers_above(Concept solution_concept, const Treeplex& treeplex) {
  std::vector<Trigger> triggers;
  const auto count_at = [&](Index set) {
    triggers.clear();
    add_triggers(solution_concept, treeplex, 0, set, triggers);
    return triggers.size();
  };
  std::vector<std::uint64_t> above(treeplex.sequence_count(), count_at(kNone));
  for (Index index = 0; index < treeplex.infoset_count(); ++index) {
    const Infoset& set = treeplex.infosets[index];
    std::fill_n(&above[set.first], set.actions, above[set.parent] + count_at(index));
  }
  return above;
}

}  // namespace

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
  for (int player = 0; player < form.player_count(); ++player) {
    const std::vector<std::uint64_t> above = count_triggers_above(solution_concept, form.players[player]);
    for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) terms += above[form.sequences_of(leaf)[player]];
  }
  return terms;
}

std::uint64_t count_trigger_terms(const SequenceForm& form, Concept solution_concept) {
  std::uint64_t terms = 0;
  for (int player = 0; player < 2; ++player) {
    const std::vector<std::uint64_t> above = count_triggers_above(solution_concept, form.players[player]);
    for (const Leaf& leaf : form.leaves) terms += above[leaf.sequences[player]];
  }
  return terms;
}

Forest Forest::of(const PlayerTree& tree, Index first_set, Index end_set) {
  const Infoset& last = tree.infosets[end_set - 1];
  return {first_set, end_set, tree.infosets[first_set].first, last.first + last.actions};
}

double TriggerCells::best_reply(std::span<const Infoset> sets, std::span<double> cells) const {
  double best = 0;
  for (Index index = reply.end_set; index-- > reply.first_set;) {
    const Infoset& set = sets[index];
    (set.parent < reply.first ? best : cells[set.parent - reply.first]) +=
        std::ranges::max(cells.subspan(set.first - reply.first, set.actions));
  }
  return best;
}

std::size_t for_each_trigger(Concept solution_concept, const PlayerTree& tree,
                             const std::function<void(const TriggerCells&)>& visit) {
  std::size_t cells = 0;
  std::vector<Trigger> triggers;
  const auto visit_at = [&](Index set, const Forest& reply) {
    triggers.clear();
    add_triggers(solution_concept, tree, 0, set, triggers);
    for (const Trigger& trigger : triggers) {
      // Before hearing a set's action, the player would obey with any of them.
      const bool is_coarse = set != kNone && trigger.told < reply.first;
      const Index head = is_coarse ? reply.first : trigger.told;
      visit({trigger.told, head, head + (is_coarse ? tree.infosets[set].actions : 1), reply, cells});
      cells += reply.size();
    }
  };
  if (tree.infoset_count() > 0) visit_at(kNone, Forest::of(tree, 0, tree.infoset_count()));
  for (Index set = 0; set < tree.infoset_count(); ++set) visit_at(set, Forest::of(tree, set, tree.ends[set]));
  return cells;
}

}  // namespace correq
