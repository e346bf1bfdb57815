#include "compile/polytope/subgame_census.h"

#include <algorithm>
#include <atomic>
#include <map>

#include "base/parallel_for.h"
#include "games/forms/subgame_merging.h"

namespace correq {
namespace {

constexpr std::array kCounts{&Census::infosets,       &Census::connected_pairs, &Census::sequences,
                             &Census::relevant_pairs, &Census::terminals,       &Census::scaled_extensions};

struct CountedSubgame {
  // Without the inherited sets and their pairs.
  Census census;
  // Each play only as far as each player's first own set. A triangle that lies partly above has no other.
  SubgameForm outline;
};

SubgameForm outline_of(const SubgameForm& whole) {
  SubgameFormWriter writer(whole);
  SubgameFormWriter::Source source = SubgameFormWriter::source(whole);
  // For each sequence, where its plays are cut short.
  std::array<std::vector<Index>, 2> ends;
  for (int player = 0; player < 2; ++player) {
    const Treeplex& treeplex = whole.form.players[player];
    const Index inherited = writer.result.form.players[player].sequence_count();
    for (Index sequence = 0; sequence < inherited; ++sequence) ends[player].push_back(sequence);
    for (Index set = whole.inherited_sets[player]; set < treeplex.infoset_count(); ++set) {
      const Index parent = treeplex.infosets[set].parent;
      const Index end =
          parent >= inherited
              ? ends[player][parent]
              : writer.result.form.players[player].infosets[writer.add_set(source, player, set)].first;
      ends[player].insert(ends[player].end(), treeplex.infosets[set].actions, end);
    }
  }
  SubgameForm outline = std::move(writer.result);
  outline.form.outcomes.emplace_back();
  IndexMap seen;
  for (const auto& [sequences, outcome] : whole.form.leaves) {
    const SequencePair pair{ends[0][sequences[0]], ends[1][sequences[1]]};
    if (seen.insert(pack(pair[0], pair[1]), 0).second) outline.form.leaves.push_back({pair, 0});
  }
  // The order is of no account, so all comes with the last entrance, when all that it inherits is there.
  outline.end_entrance(whole.ends.back().entrance);
  return outline;
}

// Not a set's own, as far as the checks go.
constexpr std::uint64_t kUnknownKey = UINT64_MAX;

SubgameForm without_keys(SubgameForm outline) {
  for (std::vector<std::uint64_t>& keys : outline.form.keys) std::ranges::fill(keys, kUnknownKey);
  return outline;
}

class SubgameCounter {
 public:
  SubgameCounter(const Game& game, const Poll& poll)
      : game_(game), poll_(poll), most_leaves_(leaves_of_one_walk(game)) {}

  std::optional<Census> run() {
    Census census = count(whole_game(game_)).census;
    if (has_triangle_) return std::nullopt;
    // The empty sequences.
    census.sequences += 2;
    census.relevant_pairs += 1;
    return census;
  }

 private:
  CountedSubgame count(const PublicSubgame& subgame) {
    if (has_triangle_) return {};
    const Opening opening =
        open_subgame(game_, subgame, reach_for(game_, subgame, most_leaves_), ForcedMoves::kKeep, poll_);
    Census census = take_census(opening.top.form.players, opening.plays(), poll_);
    if (census.triangle) has_triangle_ = true;
    std::vector<Leaf> entrances;
    for (const PublicSubgame::Entrance& entrance : subgame.entrances)
      entrances.push_back({entrance.sequences, 0});
    const Census inherited = take_census(subgame.inherited, entrances, poll_);
    for (const auto counted : kCounts) census.*counted -= inherited.*counted;
    census.terminals = opening.top.form.leaves.size();
    if (opening.children.empty()) return {census, outline_of(opening.top)};

    const std::vector<Index> firsts = first_alike(opening.children);
    std::vector<CountedSubgame> children(firsts.size());
    parallel_for(std::size_t{0}, firsts.size(), [&](std::size_t i) {
      if (firsts[i] == i) children[i] = count(opening.children[i]);
    });
    if (has_triangle_) return {};
    std::vector<const SubgameForm*> outlines;
    for (const Index first : firsts) {
      for (const auto counted : kCounts) census.*counted += children[first].census.*counted;
    }
    // Only the first of its shape has its own keys.
    for (Index i = 0; i < firsts.size(); ++i) {
      if (firsts[i] != i) children[i].outline = without_keys(children[firsts[i]].outline);
      outlines.push_back(&children[i].outline);
    }
    const SubgameForm merged = merge_children(opening, outlines);
    check_first_sets(merged);
    if (take_census(merged.form, poll_).triangle) has_triangle_ = true;
    return {census, outline_of(merged)};
  }

  // With perfect recall, a set that lies in two subgames leads back to one that is the first in both.
  void check_first_sets(const SubgameForm& merged) const {
    for (int player = 0; player < 2; ++player) {
      IndexMap seen;
      for (const std::uint64_t key :
           std::span(merged.form.keys[player]).subspan(merged.inherited_sets[player])) {
        if (key != kUnknownKey && !seen.insert(key, 0).second) reject_public_state(game_, player, key);
      }
    }
  }

  // For each subgame, the first of its shape. Only compiling compares them in full.
  std::vector<Index> first_alike(const std::vector<PublicSubgame>& subgames) const {
    std::map<std::uint64_t, std::pair<Index, double>> known;
    std::vector<Index> firsts;
    for (const PublicSubgame& subgame : subgames) {
      const double leaves = estimate_subgame_leaves(game_, subgame, 8);
      const auto [index, its_leaves] =
          known.try_emplace(subgame.likeness, to_index(firsts.size()), leaves).first->second;
      constexpr auto kSequences = &PublicSubgame::Entrance::sequences;
      if (leaves != its_leaves || subgame.inherited != subgames[index].inherited ||
          !std::ranges::equal(subgame.entrances, subgames[index].entrances, {}, kSequences, kSequences))
        reject_public_shape(game_, subgame);
      firsts.push_back(index);
    }
    return firsts;
  }

  const Game& game_;
  const Poll& poll_;
  double most_leaves_;
  std::atomic<bool> has_triangle_ = false;
};

}  // namespace

std::optional<Census> take_census_by_subgame(const Game& game, const Poll& poll) {
  return SubgameCounter(game, poll).run();
}

}  // namespace correq
