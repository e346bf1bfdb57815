#include "compile/shards/shard.h"

#include "base/parallel_for.h"

namespace correq {
namespace {

void add_own_sequences(const CompiledGame& game, Shard& shard) {
  for (int player = 0; player < 2; ++player) {
    for (const Index index : game.classes[shard.shard_class].sets_of(player, shard.instance)) {
      const Infoset& set = game.form.players[player].infosets[index];
      for (Index action = 0; action < set.actions; ++action)
        shard.sequences[player].push_back(set.first + action);
    }
  }
}

void visit_from(const CompiledGame& game, const Shard& shard,
                const std::function<void(const Shard&)>& visit) {
  visit(shard);
  const std::vector<Link>& links = game.classes[shard.shard_class].shape.links;
  if (links.empty()) return;
  parallel_for(std::size_t{0}, links.size(),
               [&](std::size_t i) { visit_from(game, child_shard(game, shard, links[i]), visit); });
}

}  // namespace

Shard root_shard(const CompiledGame& game) {
  Shard shard{game.root(), 0, {{{kEmptySequence}, {kEmptySequence}}}};
  add_own_sequences(game, shard);
  return shard;
}

Shard child_shard(const CompiledGame& game, const Shard& parent, const Link& link) {
  Shard shard{link.child, link.first_instance + parent.instance, {}};
  for (int player = 0; player < 2; ++player) {
    for (const Index sequence : link.sequences[player]) {
      shard.sequences[player].push_back(parent.sequences[player][sequence]);
    }
  }
  add_own_sequences(game, shard);
  return shard;
}

void visit_shards_in_parallel(const CompiledGame& game, const std::function<void(const Shard&)>& visit) {
  visit_from(game, root_shard(game), visit);
}

}  // namespace correq
