#include "compile/shards/shard_leaves.h"

#include "base/pacing.h"
#include "base/parallel_for.h"
#include "base/parallel_groups.h"
#include "compile/shards/invariants.h"
#include "compile/shards/shard.h"

namespace correq {
namespace {

// Writes the class's shape after one of its instances.
void describe_after(const SequenceForm& form, const Shard& shard, std::span<const Index> leaves, Shape& shape,
                    const Poll& poll) {
  Pacer pacer(poll);
  shape.leaves.resize(leaves.size());
  for (int player = 0; player < 2; ++player) {
    const Treeplex& treeplex = form.players[player];
    const std::vector<Index>& sequences = shard.sequences[player];
    for (Infoset& set : shape.players[player].infosets) {
      set.depth = treeplex.infosets[treeplex.infoset_of[sequences[set.first]]].depth;
    }
    IndexMap local(sequences.size());
    for (Index sequence = 0; sequence < sequences.size(); ++sequence)
      local.insert(sequences[sequence], sequence);
    for (std::size_t i = 0; i < leaves.size(); ++i) {
      pacer.advance(1);
      shape.leaves[i].sequences[player] = local.find(form.leaves[leaves[i]].sequences[player]);
      require(shape.leaves[i].sequences[player] != kNone, "a shard lacks a sequence of one of its leaves");
    }
  }
}

// Calls `visit` for the first instance of each class from the shard's on, which must be a first one.
void visit_first_instances(const CompiledGame& game, const Shard& shard,
                           const std::function<void(const Shard&)>& visit) {
  visit(shard);
  const std::vector<Link>& links = game.classes[shard.shard_class].shape.links;
  parallel_for(std::size_t{0}, links.size(), [&](std::size_t i) {
    if (links[i].first_instance == 0) visit_first_instances(game, child_shard(game, shard, links[i]), visit);
  });
}

}  // namespace

std::vector<Index> first_shards(const CompiledGame& game) {
  std::vector<Index> first{0};
  for (const ShardClass& shard_class : game.classes)
    first.push_back(to_index(std::size_t{first.back()} + shard_class.instances));
  return first;
}

Groups<Index> group_leaves_by_shard(const CompiledGame& game, const Poll& poll, const Admit& admit) {
  const SequenceForm& form = game.form;
  const std::vector<Index> first = first_shards(game);
  admit((form.players[0].infosets.size() + form.players[1].infosets.size() + form.leaves.size()) *
            sizeof(Index) +
        3 * first.back() * sizeof(std::size_t));
  std::array<std::vector<Index>, 2> homes;
  parallel_for(0, 2, [&](int player) {
    Pacer pacer(poll);
    homes[player].resize(form.players[player].infoset_count());
    for (Index index = 0; index < game.classes.size(); ++index) {
      for (Index instance = 0; instance < game.classes[index].instances; ++instance) {
        const std::span<const Index> sets = game.classes[index].sets_of(player, instance);
        pacer.advance(1 + sets.size());
        for (const Index set : sets) homes[player][set] = first[index] + instance;
      }
    }
  });
  const Index root = first[game.root()];
  return group_in_parallel(first.back(), to_index(form.leaves.size()), [&](Index leaf) {
    if (leaf % 65536 == 0) poll();
    // The deeper shard has the lower number.
    Index shard = root;
    for (int player = 0; player < 2; ++player) {
      const Index set = form.players[player].infoset_of[form.leaves[leaf].sequences[player]];
      if (set != kNone) shard = std::min(shard, homes[player][set]);
    }
    return shard;
  });
}

void place_leaves(CompiledGame& game, const Poll& poll, const Admit& admit) {
  const Groups<Index> leaves = group_leaves_by_shard(game, poll, admit);
  const std::vector<Index> first = first_shards(game);
  for (Index index = 0; index < game.classes.size(); ++index) {
    for (Index shard = first[index]; shard < first[index + 1]; ++shard) {
      require(leaves[shard].size() == leaves[first[index]].size(),
              "the shards of a class differ in their leaves");
    }
  }
  SharedAdmission admission(admit);
  visit_first_instances(game, root_shard(game), [&](const Shard& shard) {
    ShardClass& shard_class = game.classes[shard.shard_class];
    const std::span<const Index> own = leaves[first[shard.shard_class]];
    const std::uint64_t bytes =
        own.size() * (sizeof(Leaf) + shard_class.instances * sizeof(Index)) +
        index_map_bytes(std::max(shard.sequences[0].size(), shard.sequences[1].size()));
    admission.run(bytes, [&] {
      describe_after(game.form, shard, own, shard_class.shape, poll);
      shard_class.outcomes.resize(own.size() * shard_class.instances);
    });
  });
  visit_shards_in_parallel(game, [&](const Shard& shard) {
    poll();
    ShardClass& shard_class = game.classes[shard.shard_class];
    const std::span<const Index> own = leaves[first[shard.shard_class] + shard.instance];
    for (std::size_t i = 0; i < own.size(); ++i) {
      const Leaf& leaf = game.form.leaves[own[i]];
      require(shard.to_game(shard_class.shape.leaves[i].sequences) == leaf.sequences,
              "the shards of a class differ in their leaves");
      shard_class.outcomes[shard.instance * own.size() + i] = leaf.outcome;
    }
  });
}

}  // namespace correq
