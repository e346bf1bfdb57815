#include "compile/shards/classification.h"

#include "base/pacing.h"
#include "base/parallel_for.h"
#include "compile/shards/description.h"

namespace correq {
namespace {

// For each class, the shard of each instance.
std::vector<std::vector<Index>> list_instances(const std::vector<ShardClass>& classes,
                                               const Groups<Index>& children) {
  std::vector<std::vector<Index>> members(classes.size());
  members.back() = {0};
  for (std::size_t parent = classes.size(); parent-- > 0;) {
    const std::vector<Link>& links = classes[parent].shape.links;
    for (std::size_t i = 0; i < links.size(); ++i) {
      for (const Index shard : members[parent]) members[links[i].child].push_back(children[shard][i]);
    }
  }
  return members;
}

void fill_instances(const SequenceForm& form, const Description& description,
                    const std::vector<Index>& members, ShardClass& shard_class, const Poll& poll) {
  Pacer pacer(poll);
  shard_class.outcomes.reserve(members.size() * shard_class.shape.leaves.size());
  for (int player = 0; player < 2; ++player)
    shard_class.sets[player].reserve(members.size() * shard_class.shape.own_sets(player));
  for (const Index shard : members) {
    pacer.advance(description.leaves[shard].size());
    for (const Index leaf : description.leaves[shard])
      shard_class.outcomes.push_back(form.leaves[leaf].outcome);
    for (int player = 0; player < 2; ++player) {
      const std::span<const Index> sets = description.sets[player][shard];
      shard_class.sets[player].insert(shard_class.sets[player].end(), sets.begin(), sets.end());
    }
  }
}

}  // namespace

Classification classify(const SequenceForm& form, const ShardTree& tree, const Poll& poll,
                        const Admit& admit) {
  ShapeTable table;
  const Description description = describe_shards(form, tree, {}, true, table, poll, admit);
  const std::size_t sets = form.players[0].infosets.size() + form.players[1].infosets.size();
  admit(table.size() * sizeof(ShardClass) +
        (form.leaves.size() + sets + 3 * std::size_t{tree.size()}) * sizeof(Index));
  Classification result{table.take_classes(description.shards[0].shape->number).classes,
                        std::vector<Index>(tree.size())};
  const std::vector<std::vector<Index>> members = list_instances(result.classes, description.children);
  parallel_for(Index{0}, to_index(members.size()), [&](Index index) {
    fill_instances(form, description, members[index], result.classes[index], poll);
    for (const Index shard : members[index]) result.class_of[shard] = index;
  });
  return result;
}

}  // namespace correq
