#include "tape/shard_tree.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
#include <numeric>
#include <utility>

namespace correq {
namespace {

// Each level passes its ancestors' entries on, so very deep trees cost more than they save.
constexpr int kMostLevels = 32;

using Edge = std::array<Index, 2>;

// Both players' sets in one numbering, player 1's first. An edge joins the last sets of a play, or a set and
// the one before it, and lies at the lesser of their depths.
struct SetGraph {
  explicit SetGraph(const SequenceForm& form) : second(form.players[0].infoset_count()) {
    for (const Treeplex& player : form.players) {
      for (const Infoset& set : player.infosets) depths.push_back(set.depth);
    }
    leaves.resize(depths.size());
    constexpr std::size_t kChunk = 32768;
    std::vector<std::vector<Edge>> chunks(form.leaves.size() / kChunk + 1);
    tbb::parallel_for(std::size_t{0}, chunks.size(), [&](std::size_t i) {
      const std::span rest = std::span(form.leaves).subspan(i * kChunk);
      chunks[i] = scan(form.players, rest.first(std::min(kChunk, rest.size())));
    });
    std::vector<Edge>& chains = chunks.emplace_back();
    for (const Index player : {0, 1}) {
      for (Index set = 0; set < form.players[player].infoset_count(); ++set) {
        const Index previous = form.players[player].previous(set);
        if (previous != kNone) chains.push_back({player * second + previous, player * second + set});
      }
    }
    const std::size_t levels = depths.empty() ? 0 : std::ranges::max(depths) + 1;
    edges = Groups<Edge>(levels, [&](const auto& add) {
      for (const std::vector<Edge>& chunk : chunks) {
        for (const Edge& edge : chunk) add(depths[edge[0]], edge);
      }
    });
    sets = Groups<Index>(levels, [&](const auto& add) {
      for (Index set = 0; set < depths.size(); ++set) add(depths[set], set);
    });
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

  Index second;
  std::vector<Index> depths;
  // The plays whose last set this is.
  std::vector<Index> leaves;
  // By depth.
  Groups<Edge> edges;
  Groups<Index> sets;
};

// A connected part of the sets from some depth on.
struct Subgame {
  Index parent = kNone;
  Index first_set = kNone;
  Index last_set = 0;
  Index leaves = 0;

  void absorb(const Subgame& part) {
    first_set = std::min(first_set, part.first_set);
    last_set = std::max(last_set, part.last_set);
    leaves += part.leaves;
  }
};

// All subgames, each before the one that holds it and the whole game last, by union-find from the deepest
// sets up.
class SubgameFinder {
 public:
  explicit SubgameFinder(const SetGraph& graph)
      : smallest(graph.depths.size()), leaders_(graph.depths.size()), current_(graph.depths.size(), kNone) {
    std::iota(leaders_.begin(), leaders_.end(), 0);
    for (std::size_t depth = graph.sets.size(); depth-- > 0;) add_depth(graph, depth);
    Subgame whole;
    for (Subgame& subgame : subgames) {
      if (subgame.parent != kNone) continue;
      subgame.parent = to_index(subgames.size());
      whole.absorb(subgame);
    }
    subgames.push_back(whole);
  }

  std::vector<Subgame> subgames;
  // For each set, the smallest subgame that holds it.
  std::vector<Index> smallest;

 private:
  void add_depth(const SetGraph& graph, std::size_t depth) {
    std::vector<Index> absorbed;
    for (const Edge& edge : graph.edges[depth]) {
      const Edge ends{leader(edge[0]), leader(edge[1])};
      if (ends[0] == ends[1]) continue;
      for (const Index end : ends) {
        if (current_[end] != kNone) absorbed.push_back(std::exchange(current_[end], kNone));
      }
      leaders_[std::max(ends[0], ends[1])] = std::min(ends[0], ends[1]);
    }
    for (const Index set : graph.sets[depth]) {
      Index& subgame = current_[leader(set)];
      if (subgame == kNone) {
        subgame = to_index(subgames.size());
        subgames.emplace_back();
      }
      smallest[set] = subgame;
      subgames[subgame].absorb({kNone, set, set, graph.leaves[set]});
    }
    for (const Index part : absorbed) {
      subgames[part].parent = current_[leader(subgames[part].first_set)];
      subgames[subgames[part].parent].absorb(subgames[part]);
    }
  }

  Index leader(Index set) {
    while (leaders_[set] != set) set = leaders_[set] = leaders_[leaders_[set]];
    return set;
  }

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

ShardTree cut_into_shards(const SequenceForm& form, std::size_t most_leaves) {
  const Index second = form.players[0].infoset_count();
  const SubgameFinder finder{SetGraph(form)};
  const std::vector<Subgame>& subgames = finder.subgames;
  const Index whole = to_index(subgames.size() - 1);

  // Where only one player moves, a shard would inherit more entries than it fills.
  const auto has_both_players = [&](Index i) {
    return subgames[i].first_set < second && subgames[i].last_set >= second;
  };
  std::vector<Index> parts(subgames.size());
  for (Index i = 0; i < whole; ++i) parts[subgames[i].parent] += has_both_players(i) ? 1 : 0;

  std::vector<Index> owner(subgames.size(), whole);
  std::vector<int> level(subgames.size());
  std::vector<Index> cuts;
  for (Index i = whole; i-- > 0;) {
    const Index parent = subgames[i].parent;
    const bool cut = has_both_players(i) && parts[parent] > 1 && subgames[parent].leaves > most_leaves &&
                     level[parent] < kMostLevels;
    owner[i] = cut ? i : owner[parent];
    level[i] = level[parent] + (cut ? 1 : 0);
    if (cut) cuts.push_back(i);
  }
  std::ranges::sort(cuts, {}, [&](Index i) { return std::pair(level[i], subgames[i].first_set); });

  ShardTree tree;
  std::vector<Index> shard(subgames.size());
  for (const Index cut : cuts) {
    shard[cut] = tree.size();
    tree.parents.push_back(shard[owner[subgames[cut].parent]]);
  }
  for (Index set = 0; set < finder.smallest.size(); ++set) {
    tree.shard_of[set < second ? 0 : 1].push_back(shard[owner[finder.smallest[set]]]);
  }
  return tree;
}

}  // namespace correq
