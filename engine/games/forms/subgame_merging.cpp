#include "games/forms/subgame_merging.h"

namespace correq {

Index SubgameFormWriter::Source::number(const Treeplex& written, int player, Index sequence) const {
  if (sequence == kEmptySequence || sequence == kNone) return sequence;
  const Treeplex& own = from->form.players[player];
  const Index set = own.infoset_of[sequence];
  if (set >= from->inherited_sets[player])
    return written.infosets[sets[player][set]].first + (sequence - own.infosets[set].first);
  return above == nullptr ? sequence : above->number(written, player, (*numbers_above)[player][sequence]);
}

SubgameFormWriter::SubgameFormWriter(const SubgameForm& like) {
  result.inherited_sets = like.inherited_sets;
  for (int player = 0; player < 2; ++player) {
    result.form.players[player] = like.form.players[player].first_sets(like.inherited_sets[player]);
    result.form.keys[player].resize(like.inherited_sets[player]);
  }
}

SubgameFormWriter::Source SubgameFormWriter::source(const SubgameForm& from) {
  Source source{&from};
  for (int player = 0; player < 2; ++player)
    source.sets[player].assign(from.form.players[player].infoset_count(), kNone);
  source.outcomes.assign(from.form.outcomes.size(), kNone);
  return source;
}

SubgameFormWriter::Source SubgameFormWriter::source(const SubgameForm& from, const Source& above,
                                                    const PublicSubgame& child) {
  Source below = source(from);
  below.above = &above;
  below.numbers_above = &child.numbers_above;
  return below;
}

Index SubgameFormWriter::add_set(Source& source, int player, Index set) {
  const Infoset& seen = source.from->form.players[player].infosets[set];
  result.form.keys[player].push_back(source.from->form.keys[player][set]);
  return source.sets[player][set] =
             result.form.players[player].add(number(source, player, seen.parent), seen.actions, seen.depth);
}

void SubgameFormWriter::add_leaf(Source& source, Index leaf) {
  const auto& [sequences, outcome] = source.from->form.leaves[leaf];
  Index& known = source.outcomes[outcome];
  if (known == kNone) known = outcomes_.meet(source.from->form.outcomes[outcome], result.form.outcomes);
  result.form.leaves.push_back({{number(source, 0, sequences[0]), number(source, 1, sequences[1])}, known});
}

Index SubgameFormWriter::add_placeholder() {
  result.form.keys[0].push_back(0);
  return result.form.players[0].add(kEmptySequence, 0, 0);
}

SubgameForm merge_children(const Opening& opening, std::span<const SubgameForm* const> children,
                           const ChildVisit& visit) {
  SubgameFormWriter writer(opening.top);
  SubgameFormWriter::Source top = SubgameFormWriter::source(opening.top);
  Extent top_done{opening.top.inherited_sets};
  std::vector<SubgameFormWriter::Source> sources;
  std::vector<Extent> done;
  for (Index child = 0; child < children.size(); ++child) {
    sources.push_back(SubgameFormWriter::source(*children[child], top, opening.children[child]));
    done.push_back({children[child]->inherited_sets});
  }
  const auto copy = [&](SubgameFormWriter::Source& source, Extent& from, const Extent& to) {
    for (int player = 0; player < 2; ++player) {
      while (from.sets[player] < to.sets[player]) writer.add_set(source, player, from.sets[player]++);
    }
    while (from.leaves < to.leaves) writer.add_leaf(source, from.leaves++);
  };
  std::vector<std::size_t> next_ends(children.size());
  auto exit = opening.exits.begin();
  auto end = opening.top.ends.begin();
  while (exit != opening.exits.end() || end != opening.top.ends.end()) {
    const Index entrance = std::min(exit != opening.exits.end() ? exit->entrance : kNone,
                                    end != opening.top.ends.end() ? end->entrance : kNone);
    for (; exit != opening.exits.end() && exit->entrance == entrance; ++exit) {
      const std::vector<SubgameForm::End>& ends = children[exit->child]->ends;
      std::size_t& next = next_ends[exit->child];
      if (next == ends.size() || ends[next].entrance != exit->child_entrance) continue;
      copy(top, top_done, exit->before);
      copy(sources[exit->child], done[exit->child], ends[next++].extent);
    }
    if (end != opening.top.ends.end() && end->entrance == entrance) copy(top, top_done, end++->extent);
    writer.result.end_entrance(entrance);
  }
  for (Index child = 0; visit && child < children.size(); ++child) visit(child, writer, sources[child]);
  return std::move(writer.result);
}

}  // namespace correq
