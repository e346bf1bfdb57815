#include "compile/shards/description.h"

#include <algorithm>

#include "base/pacing.h"
#include "base/parallel_for.h"
#include "base/parallel_groups.h"
#include "games/forms/inherited_sets.h"

namespace correq {
namespace {

// Where each of one player's sets and sequences lives.
struct Homes {
  Homes() = default;
  Homes(const Treeplex& treeplex, const std::vector<Index>& shard_of, Index shards)
      : sets(shards,
             [&](const auto& add) {
               for (Index set = 0; set < treeplex.infoset_count(); ++set) add(shard_of[set], set);
             }),
        shard(treeplex.sequence_count()),
        position(treeplex.sequence_count()) {
    std::vector<Index> filled(shards);
    for (Index sequence = 1; sequence < treeplex.sequence_count(); ++sequence) {
      shard[sequence] = shard_of[treeplex.infoset_of[sequence]];
      position[sequence] = filled[shard[sequence]]++;
    }
  }

  // For each shard.
  Groups<Index> sets;
  // For each sequence: its shard, and its position among that shard's own.
  std::vector<Index> shard;
  std::vector<Index> position;
};

// Numbers one player's sequences within one shard.
class LocalNumbering {
 public:
  LocalNumbering(const Treeplex& game, const Homes& homes, Index shard, Treeplex& local)
      : game_(game), homes_(homes), shard_(shard), local_(local), inherited_(game, local) {}

  void use(Index sequence) {
    if (homes_.shard[sequence] != shard_) inherited_.use(sequence);
  }

  // Follows all calls of `use`.
  void add_own_sets() {
    for (const Index index : homes_.sets[shard_]) {
      const Infoset& set = game_.infosets[index];
      local_.add(number(set.parent), set.actions, set.depth);
    }
  }

  Index number(Index sequence) const {
    if (sequence == kEmptySequence || homes_.shard[sequence] != shard_) return inherited_.find(sequence);
    return static_cast<Index>(inherited_.used.size()) + homes_.position[sequence];
  }

  // Numbers what a child inherits. It cannot tell apart the actions that lead elsewhere, so they go in order.
  std::vector<Index> translate(const Treeplex& child, const std::vector<Index>& of_child) const {
    std::vector<Index> numbers{kEmptySequence};
    std::vector<bool> taken;
    while (numbers.size() < of_child.size()) {
      const Infoset& seen = child.infosets[child.infoset_of[numbers.size()]];
      const Index first = local_.infosets[local_.infoset_of[number(of_child[seen.first])]].first;
      taken.assign(seen.actions, false);
      for (Index i = seen.first; i < seen.first + seen.actions && of_child[i] != kNone; ++i) {
        numbers.push_back(number(of_child[i]));
        taken[numbers.back() - first] = true;
      }
      for (Index action = 0; action < seen.actions; ++action) {
        if (!taken[action]) numbers.push_back(first + action);
      }
    }
    return numbers;
  }

  std::vector<Index> used() && { return std::move(inherited_.used); }

 private:
  const Treeplex& game_;
  const Homes& homes_;
  Index shard_;
  Treeplex& local_;
  InheritedSets inherited_;
};

class Describer {
 public:
  Describer(const SequenceForm& form, const ShardTree& tree, std::vector<DescribedShard> known,
            ShapeTable& table, const Poll& poll, const Admit& admit)
      : form_(form),
        table_(table),
        poll_(poll),
        admission_(admit),
        children_(tree.size(),
                  [&](const auto& add) {
                    for (Index shard = 1; shard < tree.size(); ++shard) add(tree.parents[shard], shard);
                  }),
        shards_(std::move(known)) {
    shards_.resize(tree.size());
    parallel_for(0, 2, [&](int player) {
      poll();
      homes_[player] = Homes(form.players[player], tree.shard_of[player], tree.size());
    });
    leaves_ = group_in_parallel(tree.size(), to_index(form.leaves.size()), [&](Index leaf) {
      if (leaf % 65536 == 0) poll();
      const SequencePair sequences = form.leaves[leaf].sequences;
      return std::max(homes_[0].shard[sequences[0]], homes_[1].shard[sequences[1]]);
    });
  }

  // What the constructor takes.
  static std::uint64_t bytes_to_start(const SequenceForm& form, const ShardTree& tree) {
    std::uint64_t indices = form.leaves.size();
    for (const Treeplex& player : form.players)
      indices += 2 * player.infoset_of.size() + player.infosets.size();
    return indices * sizeof(Index) + tree.size() * (sizeof(DescribedShard) + 7 * sizeof(std::size_t));
  }

  Description run(bool with_root) && {
    describe_subtree(0, with_root);
    return {std::move(children_),
            {std::move(homes_[0].sets), std::move(homes_[1].sets)},
            std::move(leaves_),
            std::move(shards_)};
  }

 private:
  void describe_subtree(Index shard, bool with_top) {
    const std::span<const Index> children = children_[shard];
    if (!children.empty())
      parallel_for(std::size_t{0}, children.size(),
                   [&](std::size_t i) { describe_subtree(children[i], true); });
    if (!with_top || shards_[shard].shape != nullptr) return;
    poll_();
    admission_.run(bytes_to_describe(shard), [&] { describe(shard); });
  }

  // The shape, whose lists may be copied as they grow, and the numbers of what it and its children inherit.
  std::uint64_t bytes_to_describe(Index shard) const {
    std::uint64_t bytes =
        sizeof(Shape) + leaves_[shard].size() * sizeof(Leaf) + 2 * children_[shard].size() * sizeof(Link);
    for (int player = 0; player < 2; ++player) {
      for (const Index set : homes_[player].sets[shard]) {
        bytes += 2 * (sizeof(Infoset) + form_.players[player].infosets[set].actions * sizeof(Index));
      }
      for (const Index child : children_[shard])
        bytes += 2 * shards_[child].inherited[player].size() * sizeof(Index);
    }
    return bytes;
  }

  void describe(Index shard) {
    const std::span<const Index> children = children_[shard];
    Shape shape;
    shape.leaves.resize(leaves_[shard].size());
    for (const Index child : children) shape.links.push_back({shards_[child].shape->number, 0, {}});
    for (int player = 0; player < 2; ++player) describe_side(shard, player, shape);
    shards_[shard].shape = &table_.intern(std::move(shape));
  }

  void describe_side(Index shard, int player, Shape& shape) {
    const Treeplex& game = form_.players[player];
    const std::span<const Index> leaves = leaves_[shard];
    const std::span<const Index> children = children_[shard];
    LocalNumbering numbering(game, homes_[player], shard, shape.players[player]);
    for (const Index set : homes_[player].sets[shard]) numbering.use(game.infosets[set].parent);
    Pacer pacer(poll_);
    for (const Index leaf : leaves) {
      pacer.advance(1);
      numbering.use(form_.leaves[leaf].sequences[player]);
    }
    for (const Index child : children) {
      for (const Index sequence : shards_[child].inherited[player]) {
        if (sequence != kNone) numbering.use(sequence);
      }
    }
    shape.inherited_sets[player] = shape.players[player].infoset_count();
    shape.inherited_sequences[player] = shape.players[player].sequence_count();
    numbering.add_own_sets();
    for (std::size_t i = 0; i < leaves.size(); ++i) {
      pacer.advance(1);
      shape.leaves[i].sequences[player] = numbering.number(form_.leaves[leaves[i]].sequences[player]);
    }
    for (std::size_t i = 0; i < children.size(); ++i) {
      DescribedShard& child = shards_[children[i]];
      pacer.advance(child.inherited[player].size());
      shape.links[i].sequences[player] =
          numbering.translate(child.shape->shape.players[player], std::exchange(child.inherited[player], {}));
    }
    shards_[shard].inherited[player] = std::move(numbering).used();
  }

  const SequenceForm& form_;
  ShapeTable& table_;
  const Poll& poll_;
  SharedAdmission admission_;
  Groups<Index> children_;
  std::array<Homes, 2> homes_;
  Groups<Index> leaves_;
  std::vector<DescribedShard> shards_;
};

}  // namespace

Description describe_shards(const SequenceForm& form, const ShardTree& tree,
                            std::vector<DescribedShard> known, bool with_root, ShapeTable& table,
                            const Poll& poll, const Admit& admit) {
  admit(Describer::bytes_to_start(form, tree));
  return Describer(form, tree, std::move(known), table, poll, admit).run(with_root);
}

}  // namespace correq
