#include "compile/shards/invariants.h"

#include <algorithm>
#include <utility>

#include "base/pacing.h"
#include "compile/shards/shard.h"
#include "compile/shards/shard_leaves.h"

namespace correq {
namespace {

// Walks over the shards are recursive.
constexpr Index kMostShardLevels = 256;

void check_local_sets(const Shape& shape, int player) {
  const Treeplex& treeplex = shape.players[player];
  for (const Infoset& set : treeplex.infosets) {
    require(set.actions > 0 && set.parent < set.first, "a set has no actions, or precedes its parent");
  }
  const Index inherited = shape.inherited_sets[player];
  require(inherited <= treeplex.infoset_count(), "a shape inherits more sets than it has");
  const Index first_own =
      shape.own_sets(player) == 0 ? treeplex.sequence_count() : treeplex.infosets[inherited].first;
  require(shape.inherited_sequences[player] == first_own, "a shape miscounts the sequences that it inherits");
  for (const Leaf& leaf : shape.leaves)
    require(leaf.sequences[player] < treeplex.sequence_count(), "a leaf has a sequence that does not exist");
}

void check_link(const Shape& parent, const Link& link, const Shape& child, int player) {
  const std::vector<Index>& numbers = link.sequences[player];
  const Treeplex& above = parent.players[player];
  require(numbers.size() == child.inherited_sequences[player] && numbers[0] == kEmptySequence,
          "a link does not list what its child inherits");
  std::vector<Index> sorted = numbers;
  std::ranges::sort(sorted);
  require(sorted.back() < above.sequence_count() && std::ranges::adjacent_find(sorted) == sorted.end(),
          "a link names a sequence twice, or one that does not exist");
  for (const Infoset& set : std::span(child.players[player].infosets).first(child.inherited_sets[player])) {
    const Index original = above.infoset_of[numbers[set.first]];
    const auto is_its_action = [&](Index sequence) { return above.infoset_of[sequence] == original; };
    require(above.infosets[original].actions == set.actions &&
                above.infosets[original].parent == numbers[set.parent] &&
                std::ranges::all_of(std::span(numbers).subspan(set.first, set.actions), is_its_action),
            "an inherited set differs from its original");
  }
}

void check_links(const std::vector<ShardClass>& classes, const Poll& poll) {
  Pacer pacer(poll);
  // For each class, the first and the number of the instances that each link takes.
  std::vector<std::vector<std::pair<Index, Index>>> taken(classes.size());
  taken.back() = {{0, 1}};
  std::vector<Index> levels(classes.size());
  for (std::size_t index = classes.size(); index-- > 0;) {
    const ShardClass& parent = classes[index];
    std::ranges::sort(taken[index]);
    std::uint64_t instances = 0;
    for (const auto& [first, count] : taken[index]) {
      require(first == std::exchange(instances, instances + count), "a shard has no parent, or two");
    }
    require(instances > 0 && instances == parent.instances, "the links miscount the shards of a class");
    require(levels[index] < kMostShardLevels, "the shards are nested too deeply");
    for (const Link& link : parent.shape.links) {
      require(link.child < index, "a link leads upward");
      for (int player = 0; player < 2 && !parent.shape.is_gateway; ++player)
        check_link(parent.shape, link, classes[link.child].shape, player);
      taken[link.child].emplace_back(link.first_instance, parent.instances);
      levels[link.child] = std::max(levels[link.child], levels[index] + 1);
      pacer.advance(link.sequences[0].size() + link.sequences[1].size());
    }
  }
}

void check_own_sets(const CompiledGame& game, int player, const Poll& poll) {
  Pacer pacer(poll);
  const std::vector<Infoset>& infosets = game.form.players[player].infosets;
  std::vector<bool> is_owned(infosets.size());
  std::size_t owned = 0;
  for (const ShardClass& shard_class : game.classes) {
    const std::span local = std::span(shard_class.shape.players[player].infosets)
                                .subspan(shard_class.shape.inherited_sets[player]);
    require(shard_class.sets[player].size() == shard_class.instances * local.size(),
            "a class miscounts its sets");
    for (Index instance = 0; !local.empty() && instance < shard_class.instances; ++instance) {
      pacer.advance(local.size());
      const std::span<const Index> sets = shard_class.sets_of(player, instance);
      for (std::size_t i = 0; i < sets.size(); ++i) {
        require(sets[i] < infosets.size() && !is_owned[sets[i]],
                "a set is in two shards, or not in the game");
        require(infosets[sets[i]].actions == local[i].actions, "a set has other actions than in the game");
        is_owned[sets[i]] = true;
      }
    }
    owned += shard_class.sets[player].size();
  }
  require(owned == infosets.size(), "a set is in no shard");
}

void check_parent_sequences(const CompiledGame& game, const Shard& shard, int player) {
  const ShardClass& shard_class = game.classes[shard.shard_class];
  const Infoset* local =
      shard_class.shape.players[player].infosets.data() + shard_class.shape.inherited_sets[player];
  for (const Index set : shard_class.sets_of(player, shard.instance)) {
    require(shard.sequences[player][local++->parent] == game.form.players[player].infosets[set].parent,
            "a set has another parent than in the game");
  }
}

}  // namespace

void check_tree(const ShardTree& tree, const SequenceForm& form) {
  for (Index shard = 1; shard < tree.size(); ++shard)
    require(tree.parents[shard] < shard, "a shard precedes its parent");
  const auto shard_of = [&](int player, Index sequence) {
    return sequence == kEmptySequence ? 0
                                      : tree.shard_of[player].at(form.players[player].infoset_of[sequence]);
  };
  const auto is_within = [&](Index shard, Index upper) {
    while (shard > upper) shard = tree.parents.at(shard);
    return shard == upper;
  };
  for (int player = 0; player < 2; ++player) {
    for (const Infoset& set : form.players[player].infosets) {
      require(is_within(shard_of(player, set.first), shard_of(player, set.parent)),
              "a set is not below its parent's shard");
    }
  }
  for (const auto& [sequences, outcome] : form.leaves) {
    const auto [upper, lower] = std::minmax({shard_of(0, sequences[0]), shard_of(1, sequences[1])});
    require(is_within(lower, upper), "a play passes through two shards of which neither is above the other");
  }
}

void check_shapes(const CompiledGame& game, const Poll& poll) {
  require(!game.classes.empty(), "there are no shards");
  require(game.compiler == Compiler::kDecomposition || game.recipe.revision > 1 || game.classes.size() == 1,
          "a branched game has several shards");
  for (Index index = 0; index < game.classes.size(); ++index) {
    const Shape& shape = game.classes[index].shape;
    if (!shape.is_ordinary()) continue;
    for (int player = 0; player < 2; ++player) check_local_sets(shape, player);
    require(index != game.root() || shape.inherited_sets == std::array<Index, 2>{},
            "the root inherits a set");
    require(index == game.root() || shape.own_sets(0) > 0 || shape.own_sets(1) > 0, "a shard owns no set");
  }
  check_links(game.classes, poll);
}

void check_shards(const CompiledGame& game, const Poll& poll) {
  check_shapes(game, poll);
  for (int player = 0; player < 2; ++player) check_own_sets(game, player, poll);
  visit_shards_in_parallel(game, [&](const Shard& shard) {
    poll();
    for (int player = 0; player < 2; ++player) check_parent_sequences(game, shard, player);
  });
}

void check_leaves(const CompiledGame& game, const Poll& poll, const Admit& admit) {
  const Groups<Index> leaves = group_leaves_by_shard(game, poll, admit);
  const std::vector<Index> first = first_shards(game);
  visit_shards_in_parallel(game, [&](const Shard& shard) {
    poll();
    const ShardClass& shard_class = game.classes[shard.shard_class];
    const std::span<const Index> own = leaves[first[shard.shard_class] + shard.instance];
    require(own.size() == shard_class.shape.leaves.size() &&
                shard_class.outcomes.size() == own.size() * shard_class.instances,
            "a shard miscounts its leaves");
    for (std::size_t i = 0; i < own.size(); ++i) {
      const Leaf leaf{shard.to_game(shard_class.shape.leaves[i].sequences),
                      shard_class.outcomes_of(shard.instance)[i]};
      require(leaf == game.form.leaves[own[i]], "a shard's leaves are not the game's, in the game's order");
    }
  });
}

}  // namespace correq
