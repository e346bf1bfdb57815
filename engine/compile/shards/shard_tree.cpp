#include "compile/shards/shard_tree.h"

#include <tbb/parallel_invoke.h>
#include <tbb/parallel_sort.h>

#include <algorithm>
#include <atomic>
#include <numeric>
#include <utility>

#include "base/pacing.h"
#include "base/parallel_for.h"
#include "base/parallel_groups.h"

namespace correq {
namespace {

using Edge = std::array<Index, 2>;

// Both players' sets in one numbering, player 1's first. An edge joins the last sets of a play, or a set and
// the one before it, and lies at the lesser of their depths.
struct SetGraph {
  SetGraph(const SequenceForm& form, const Surroundings& surroundings, const Poll& poll, const Admit& admit)
      : first_player(form.players[0]), second(form.players[0].infoset_count()) {
    const std::size_t set_count = std::size_t{second} + form.players[1].infoset_count();
    admit(3 * set_count * sizeof(Index));
    depths.reserve(set_count);
    for (const Treeplex& player : form.players) {
      for (const Infoset& set : player.infosets) depths.push_back(set.depth);
    }
    leaves.resize(depths.size());
    const Index deepest = std::max(depths.empty() ? 0 : std::ranges::max(depths), surroundings.first_depth);
    for (const Surroundings::Placeholder& placeholder : surroundings.placeholders) {
      depths[placeholder.set] = deepest + 1;
      leaves[placeholder.set] = static_cast<Index>(std::min<std::uint64_t>(placeholder.leaves, kNone));
    }
    const std::size_t levels = deepest + 2;
    const auto by_depth = [&](const std::vector<Edge>& found) {
      return Groups<Edge>(levels, [&](const auto& add) {
        for (const Edge& edge : found) add(depths[edge[0]], edge);
      });
    };
    constexpr std::size_t kChunk = 32768;
    edges.resize(2 + (form.leaves.size() + kChunk - 1) / kChunk);
    const auto list_edges = [&](std::size_t i) {
      if (i < 2) return chain(form.players[i], i == 0 ? 0 : second);
      const std::span rest = std::span(form.leaves).subspan((i - 2) * kChunk);
      return scan(form.players, rest.first(std::min(kChunk, rest.size())));
    };
    SharedAdmission admission(admit);
    const auto add_edges = [&](std::size_t i) {
      poll();
      const std::size_t most = i < 2 ? form.players[i].infoset_count() : kChunk;
      admission.run(2 * most * sizeof(Edge), [&] { edges[i] = by_depth(list_edges(i)); });
    };
    tbb::parallel_invoke([&] { parallel_for(std::size_t{0}, edges.size(), add_edges); },
                         [&] {
                           sets = group_in_parallel(levels, to_index(depths.size()),
                                                    [&](Index set) { return depths[set]; });
                         });
    edges.push_back(by_depth(edges_to_placeholders(form.players, surroundings)));
  }

  std::vector<Edge> edges_to_placeholders(const Treeplexes& players, const Surroundings& surroundings) const {
    std::vector<Edge> found;
    for (const auto& [set, plays, inherited] : surroundings.placeholders) {
      for (int player = 0; player < 2; ++player) {
        for (const Index sequence : (*inherited)[player]) {
          if (sequence == kEmptySequence || sequence == kNone) continue;
          const Edge edge{players[player].infoset_of[sequence] + (player == 0 ? 0 : second), set};
          if (found.empty() || found.back() != edge) found.push_back(edge);
        }
      }
    }
    return found;
  }

  // A placeholder counts as having sets of both players.
  Index last_set_of(Index set) const {
    return set < second && first_player.infosets[set].actions == 0 ? second : set;
  }

  // Returns the edges from each of a player's sets to the next, whose numbers begin at `first`.
  static std::vector<Edge> chain(const Treeplex& player, Index first) {
    std::vector<Edge> found;
    found.reserve(player.infoset_count());
    for (Index set = 0; set < player.infoset_count(); ++set) {
      if (const Index previous = player.previous(set); previous != kNone)
        found.push_back({first + previous, first + set});
    }
    return found;
  }

  // Returns the plays' edges, earlier set first, without most repeats.
  std::vector<Edge> scan(const Treeplexes& players, std::span<const Leaf> plays) {
    std::vector<Edge> found;
    std::array<Edge, 64> recent{};
    Index counted = kNone;
    Index count = 0;
    const auto flush = [&] {
      if (counted != kNone) std::atomic_ref(leaves[counted]).fetch_add(count, std::memory_order_relaxed);
      count = 0;
    };
    for (const auto& [sequences, outcome] : plays) {
      Edge edge{players[0].infoset_of[sequences[0]], players[1].infoset_of[sequences[1]]};
      if (edge[1] != kNone) edge[1] += second;
      if (edge[1] == kNone || (edge[0] != kNone && depths[edge[0]] > depths[edge[1]])) {
        std::swap(edge[0], edge[1]);
      }
      if (edge[1] != counted) flush();
      counted = edge[1];
      ++count;
      if (edge[0] == kNone) continue;
      if (std::exchange(recent[(edge[0] + 7 * edge[1]) % recent.size()], edge) != edge) found.push_back(edge);
    }
    flush();
    return found;
  }

  const Treeplex& first_player;
  Index second;
  std::vector<Index> depths;
  // The plays whose last set this is.
  std::vector<Index> leaves;
  // By depth, and the edges in chunks.
  std::vector<Groups<Edge>> edges;
  Groups<Index> sets;
};

// A connected part of the sets from some depth on.
struct Subgame {
  Index parent = kNone;
  Index first_set = kNone;
  Index last_set = 0;
  // At most kNone.
  Index leaves = 0;

  void absorb(const Subgame& part) {
    first_set = std::min(first_set, part.first_set);
    last_set = std::max(last_set, part.last_set);
    leaves += std::min(part.leaves, kNone - leaves);
  }
};

// All subgames, each before the one that holds it and the whole game last, by union-find from the deepest
// sets up.
class SubgameFinder {
 public:
  SubgameFinder(const SetGraph& graph, Index first_depth, const Poll& poll, const Admit& admit)
      : pacer_(poll), admit_(admit) {
    admit(3 * graph.depths.size() * sizeof(Index));
    smallest.assign(graph.depths.size(), kNone);
    leaders_.resize(graph.depths.size());
    current_.assign(graph.depths.size(), kNone);
    std::iota(leaders_.begin(), leaders_.end(), 0);
    for (std::size_t depth = graph.sets.size(); depth-- > first_depth;) add_depth(graph, depth);
    Subgame whole;
    for (Subgame& subgame : subgames) {
      if (subgame.parent != kNone) continue;
      subgame.parent = to_index(subgames.size());
      whole.absorb(subgame);
    }
    make_room(subgames, 1, admit_);
    subgames.push_back(whole);
  }

  std::vector<Subgame> subgames;
  // For each set, the smallest subgame that holds it; kNone for an inherited one.
  std::vector<Index> smallest;

 private:
  void add_depth(const SetGraph& graph, std::size_t depth) {
    std::vector<Index> absorbed;
    for (const Groups<Edge>& chunk : graph.edges) {
      pacer_.advance(1 + chunk[depth].size());
      for (const Edge& edge : chunk[depth]) join({leader(edge[0]), leader(edge[1])}, absorbed);
    }
    for (const Index set : graph.sets[depth]) {
      pacer_.advance(1);
      Index& subgame = current_[leader(set)];
      if (subgame == kNone) {
        subgame = to_index(subgames.size());
        make_room(subgames, 1, admit_);
        subgames.emplace_back();
      }
      smallest[set] = subgame;
      subgames[subgame].absorb({kNone, set, graph.last_set_of(set), graph.leaves[set]});
    }
    for (const Index part : absorbed) {
      pacer_.advance(1);
      subgames[part].parent = current_[leader(subgames[part].first_set)];
      subgames[subgames[part].parent].absorb(subgames[part]);
    }
  }

  void join(Edge leaders, std::vector<Index>& absorbed) {
    if (leaders[0] == leaders[1]) return;
    for (const Index end : leaders) {
      if (current_[end] == kNone) continue;
      make_room(absorbed, 1, admit_);
      absorbed.push_back(std::exchange(current_[end], kNone));
    }
    leaders_[std::ranges::max(leaders)] = std::ranges::min(leaders);
  }

  Index leader(Index set) {
    while (leaders_[set] != set) set = leaders_[set] = leaders_[leaders_[set]];
    return set;
  }

  Pacer pacer_;
  const Admit& admit_;
  std::vector<Index> leaders_;
  // For each leader, its subgame.
  std::vector<Index> current_;
};

}  // namespace

void ShardTree::dissolve(const std::vector<bool>& marked) {
  std::vector<Index> renumbered(size());
  std::vector<Index> kept{kNone};
  for (Index shard = 1; shard < size(); ++shard) {
    const Index parent = renumbered[parents[shard]];
    renumbered[shard] = marked[shard] ? parent : to_index(kept.size());
    if (!marked[shard]) kept.push_back(parent);
  }
  parents = std::move(kept);
  for (std::vector<Index>& shards : shard_of) {
    for (Index& shard : shards) shard = renumbered[shard];
  }
}

ShardTree cut_into_shards(const SequenceForm& form, std::size_t most_leaves, const Poll& poll,
                          const Admit& admit, const Surroundings& surroundings) {
  const Index second = form.players[0].infoset_count();
  const SubgameFinder finder(SetGraph(form, surroundings, poll, admit), surroundings.first_depth, poll,
                             admit);
  const std::vector<Subgame>& subgames = finder.subgames;
  const Index whole = to_index(subgames.size() - 1);
  admit((4 * subgames.size() + finder.smallest.size()) * sizeof(Index));
  Pacer pacer(poll);

  // Where only one player moves, a shard would inherit more entries than it fills.
  const auto has_both_players = [&](Index i) {
    return subgames[i].first_set < second && subgames[i].last_set >= second;
  };
  std::vector<Index> parts(subgames.size());
  for (Index i = 0; i < whole; ++i) parts[subgames[i].parent] += has_both_players(i) ? 1 : 0;

  const auto is_cut = [&](Index i) {
    using enum Surroundings::Top;
    const Subgame& subgame = subgames[i];
    if (!has_both_players(i)) return false;
    if (subgame.parent != whole || surroundings.top == kAsWholeGame)
      return parts[subgame.parent] > 1 && subgames[subgame.parent].leaves > most_leaves;
    const bool is_placeholder =
        form.players[0].infosets[subgame.first_set].actions == 0 && finder.smallest[subgame.first_set] == i;
    return is_placeholder || (surroundings.top == kCutIfLarge && subgame.leaves > most_leaves);
  };

  std::vector<Index> owner(subgames.size(), whole);
  std::vector<Index> level(subgames.size());
  // Each with its place in the order of shards.
  std::vector<std::pair<std::uint64_t, Index>> cuts;
  for (Index i = whole; i-- > 0;) {
    pacer.advance(1);
    const Index parent = subgames[i].parent;
    const bool cut = is_cut(i) && level[parent] < kMostLevels;
    owner[i] = cut ? i : owner[parent];
    level[i] = level[parent] + (cut ? 1 : 0);
    if (!cut) continue;
    make_room(cuts, 1, admit);
    cuts.emplace_back(pack(level[i], subgames[i].first_set), i);
  }
  tbb::parallel_sort(cuts);
  poll();

  ShardTree tree;
  std::vector<Index> shard(subgames.size());
  for (const auto& [place, cut] : cuts) {
    shard[cut] = tree.size();
    tree.parents.push_back(shard[owner[subgames[cut].parent]]);
  }
  parallel_for(0, 2, [&](int player) {
    const Index first = player == 0 ? 0 : second;
    std::vector<Index>& shards = tree.shard_of[player];
    shards.resize(form.players[player].infoset_count());
    for (Index set = 0; set < shards.size(); ++set) {
      if (const Index subgame = finder.smallest[first + set]; subgame != kNone)
        shards[set] = shard[owner[subgame]];
    }
  });
  return tree;
}

}  // namespace correq
