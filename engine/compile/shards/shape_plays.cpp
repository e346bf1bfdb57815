#include "compile/shards/shape_plays.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "base/pacing.h"
#include "base/parallel_for.h"
#include "compile/polytope/triggers.h"

namespace correq {

SequencePair entrance_of(const Shape& shape, SequencePair pair) {
  for (int player = 0; player < 2; ++player) {
    const Treeplex& treeplex = shape.players[player];
    while (pair[player] >= shape.inherited_sequences[player]) {
      pair[player] = treeplex.infosets[treeplex.infoset_of[pair[player]]].parent;
    }
  }
  return pair;
}

std::vector<SequencePair> inherited_pairs(const ShardClass& shard_class) {
  std::vector<SequencePair> pairs;
  std::ranges::copy_if(shard_class.tape.pairs, std::back_inserter(pairs),
                       [&](SequencePair pair) { return shard_class.shape.inherits(pair); });
  return pairs;
}

void for_classes_upward(const std::vector<ShardClass>& classes, const std::function<void(Index)>& visit) {
  std::vector<Index> heights(classes.size());
  for (Index i = 0; i < classes.size(); ++i) {
    for (const Link& link : classes[i].shape.links)
      heights[i] = std::max(heights[i], heights[link.child] + 1);
  }
  const Groups<Index> levels(heights.back() + 1, [&](const auto& add) {
    for (Index i = 0; i < classes.size(); ++i) add(heights[i], i);
  });
  for (std::size_t height = 0; height < levels.size(); ++height) {
    const std::span<const Index> level = levels[height];
    parallel_for(std::size_t{0}, level.size(), [&](std::size_t i) { visit(level[i]); });
  }
}

Plays list_plays(const std::vector<ShardClass>& classes, const Poll& poll, const Admit& admit) {
  Plays all{std::vector<std::vector<Leaf>>(classes.size()),
            std::vector<std::vector<SequencePair>>(classes.size())};
  std::vector<std::vector<Leaf>>& plays = all.plays;
  std::vector<std::vector<SequencePair>>& entrances = all.entrances;
  SharedAdmission admission(admit);
  for_classes_upward(classes, [&](Index index) {
    const Shape& shape = classes[index].shape;
    if (shape.stub) entrances[index] = shape.stub->entrances;
    if (!shape.is_ordinary()) return;
    std::size_t count = shape.leaves.size();
    for (const Link& link : shape.links) count += entrances[link.child].size();
    admission.run(count * sizeof(Leaf), [&] {
      plays[index].reserve(count);
      plays[index].assign(shape.leaves.begin(), shape.leaves.end());
      for (const Link& link : shape.links) {
        for (const SequencePair pair : entrances[link.child])
          plays[index].push_back({link.to_parent(pair), 0});
      }
    });
    if (index + 1 == classes.size()) return;
    Pacer pacer(poll);
    IndexMap seen;
    for (const Leaf& play : plays[index]) {
      pacer.advance(1);
      const SequencePair entrance = entrance_of(shape, play.sequences);
      make_room(seen, admit);
      if (seen.insert(pack(entrance[0], entrance[1]), 0).second) entrances[index].push_back(entrance);
    }
  });
  return all;
}

void for_each_read_pair(const Shape& shape, Concept solution_concept,
                        const std::function<void(SequencePair)>& visit) {
  visit({kEmptySequence, kEmptySequence});
  for (const Leaf& leaf : shape.leaves) visit(leaf.sequences);
  std::vector<Trigger> triggers;
  for (int player = 0; player < 2; ++player) {
    const Treeplex& treeplex = shape.players[player];
    const Groups<Index> last_sets(shape.players[1 - player].sequence_count(), [&](const auto& add) {
      for (const auto& [sequences, outcome] : shape.leaves)
        add(sequences[1 - player], treeplex.infoset_of[sequences[player]]);
    });
    // For each set, the opponent's sequence that it last met.
    std::vector<Index> met(treeplex.infoset_count(), kNone);
    for (Index other = 0; other < last_sets.size(); ++other) {
      triggers.clear();
      if (!last_sets[other].empty()) add_triggers(solution_concept, treeplex, player, kNone, triggers);
      for (Index set : last_sets[other]) {
        for (; set != kNone && std::exchange(met[set], other) != other; set = treeplex.previous(set)) {
          add_triggers(solution_concept, treeplex, player, set, triggers);
        }
      }
      for (const Trigger& trigger : triggers) visit(make_pair_for(player, trigger.told, other));
    }
  }
}

}  // namespace correq
