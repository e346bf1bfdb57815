#include "compile/shards/fragment.h"

#include <algorithm>

#include "games/forms/subgame_merging.h"

namespace correq {
namespace {

void translate(DescribedShard& shard, const SubgameFormWriter& writer,
               const SubgameFormWriter::Source& source) {
  for (int player = 0; player < 2; ++player) {
    for (Index& sequence : shard.inherited[player]) sequence = writer.number(source, player, sequence);
  }
}

// The whole game's subgames are those of the sets from some depth on. They are the fragment's own only if no
// inherited set is as deep as an own one.
Surroundings surroundings_of(const Fragment& fragment, Surroundings::Top top) {
  Surroundings surroundings{.top = top};
  Index least_own = kNone;
  for (int player = 0; player < 2; ++player) {
    const std::vector<Infoset>& sets = fragment.open.form.players[player].infosets;
    for (Index set = 0; set < sets.size(); ++set) {
      if (set < fragment.open.inherited_sets[player])
        surroundings.first_depth = std::max(surroundings.first_depth, sets[set].depth + 1);
      else if (sets[set].actions > 0)
        least_own = std::min(least_own, sets[set].depth);
    }
  }
  if (least_own < surroundings.first_depth)
    throw NeedsWholeGame("a set of a public subgame comes as early in play as one before it");
  for (const ClosedShards& closed : fragment.closed)
    surroundings.placeholders.push_back({closed.set, closed.top.shape->leaves, &closed.top.inherited});
  return surroundings;
}

}  // namespace

Fragment merge_fragments(const Opening& opening, std::vector<Fragment> children) {
  std::vector<const SubgameForm*> forms;
  forms.reserve(children.size());
  for (const Fragment& child : children) forms.push_back(&child.open);
  Fragment merged;
  merged.open = merge_children(
      opening, forms,
      [&](Index child, const SubgameFormWriter& writer, const SubgameFormWriter::Source& source) {
        for (ClosedShards& closed : children[child].closed) {
          closed.set = source.sets[0][closed.set];
          translate(closed.top, writer, source);
          merged.closed.push_back(std::move(closed));
        }
      });
  std::ranges::sort(merged.closed, {}, &ClosedShards::set);
  return merged;
}

Closure::Closure(const Fragment& fragment, Surroundings::Top top, ShapeTable& table,
                 const CompileSettings& settings) {
  const SequenceForm& form = fragment.open.form;
  // Asking takes a system call, and most fragments are small.
  const Admit admit = [&](std::uint64_t bytes) {
    if (bytes > 4 * kAdmitStep) settings.admit(bytes);
  };
  const ShardTree tree =
      cut_into_shards(form, settings.shard_leaves, settings.poll, admit, surroundings_of(fragment, top));
  std::vector<DescribedShard> known(tree.size());
  std::vector<Index> closed(tree.size(), kNone);
  for (Index i = 0; i < fragment.closed.size(); ++i) {
    const Index shard = tree.shard_of[0][fragment.closed[i].set];
    known[shard] = fragment.closed[i].top;
    closed[shard] = i;
  }
  const bool with_root = top == Surroundings::Top::kAsWholeGame;
  Description description =
      describe_shards(form, tree, std::move(known), with_root, table, settings.poll, admit);
  for (Index shard = 0; shard < tree.size(); ++shard) {
    const std::size_t parts = description.sets[0][shard].size() + description.sets[1][shard].size() +
                              description.children[shard].size();
    if (closed[shard] != kNone && (shard == 0 || parts > 1))
      throw NeedsWholeGame("a public subgame is no shard of its own");
  }

  const std::array root{Index{0}};
  for (const Index shard : with_root ? root : description.children[0]) {
    Subtree& subtree = subtrees_.emplace_back(Subtree{kNone, std::move(description.shards[shard]), {}});
    if (subtree.top.shape->height > kMostLevels)
      throw NeedsWholeGame("its public subgames are nested too deeply");
    list_items(description, closed, shard, subtree);
  }
  if (with_root) return;
  for (int player = 0; player < 2; ++player) {
    const std::span sets = description.sets[player][0].subspan(fragment.open.inherited_sets[player]);
    kept_.sets[player].assign(sets.begin(), sets.end());
  }
  kept_.leaves.assign(description.leaves[0].begin(), description.leaves[0].end());
}

void Closure::list_items(const Description& description, std::span<const Index> closed, Index shard,
                         Subtree& subtree) {
  if (subtree.runs.empty() || subtree.runs.back().second != kNone) subtree.runs.emplace_back(Items(), kNone);
  if (!description.sets[0][shard].empty())
    subtree.first_set = std::min(subtree.first_set, description.sets[0][shard].front());
  auto& [items, closed_after] = subtree.runs.back();
  if ((closed_after = closed[shard]) != kNone) return;
  const auto add = [&](std::vector<Index>& list, const Groups<Index>& groups) {
    list.insert(list.end(), groups[shard].begin(), groups[shard].end());
  };
  for (int player = 0; player < 2; ++player) add(items.sets[player], description.sets[player]);
  add(items.leaves, description.leaves);
  for (const Index child : description.children[shard]) list_items(description, closed, child, subtree);
}

Fragment Closure::apply(Fragment fragment, std::span<const Index> outcomes) const {
  const SequenceForm& form = fragment.open.form;
  Fragment rest;
  for (const Subtree& subtree : subtrees_) {
    Contents& contents = rest.closed.emplace_back(ClosedShards{kNone, subtree.top, {}}).contents;
    for (const auto& [items, closed_after] : subtree.runs) {
      Contents run(1);
      run[0].outcomes.resize(items.leaves.size());
      std::ranges::transform(items.leaves, run[0].outcomes.begin(),
                             [&](Index leaf) { return outcomes[form.leaves[leaf].outcome]; });
      for (int player = 0; player < 2; ++player) {
        run[0].keys[player].resize(items.sets[player].size());
        std::ranges::transform(items.sets[player], run[0].keys[player].begin(),
                               [&](Index set) { return form.keys[player][set]; });
      }
      append(contents, std::move(run));
      if (closed_after != kNone) append(contents, std::move(fragment.closed[closed_after].contents));
    }
  }

  SubgameFormWriter writer(fragment.open);
  SubgameFormWriter::Source source = SubgameFormWriter::source(fragment.open);
  std::array sets{kept_.sets[0].begin(), kept_.sets[1].begin()};
  auto leaf = kept_.leaves.begin();
  const auto copy_sets_before = [&](int player, Index end) {
    while (sets[player] != kept_.sets[player].end() && *sets[player] < end)
      writer.add_set(source, player, *sets[player]++);
  };
  std::size_t next = 0;
  for (const auto& [entrance, end] : fragment.open.ends) {
    for (; next < subtrees_.size() && subtrees_[next].first_set < end.sets[0]; ++next) {
      copy_sets_before(0, subtrees_[next].first_set);
      rest.closed[next].set = writer.add_placeholder();
    }
    for (int player = 0; player < 2; ++player) copy_sets_before(player, end.sets[player]);
    while (leaf != kept_.leaves.end() && *leaf < end.leaves) writer.add_leaf(source, *leaf++);
    writer.result.end_entrance(entrance);
  }
  for (ClosedShards& closed : rest.closed) translate(closed.top, writer, source);
  rest.open = std::move(writer.result);
  return rest;
}

}  // namespace correq
