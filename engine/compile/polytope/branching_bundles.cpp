#include "compile/polytope/branching_bundles.h"

#include "compile/polytope/triggers.h"

namespace correq {
namespace {

// A player's place in a bundle is a finished sequence or, numbered after all sequences, the next set.
class Bundler {
 public:
  Bundler(std::span<const Treeplex> players, std::span<const Index> inherited, const TupleTable& tuples,
          BranchingMeter& meter)
      : players_(players), inherited_(inherited), meter_(meter), places_(tuples), links_(players.size()) {}

  void run(BranchingOrder order, Bundles& bundles) {
    // kEarliest takes only one step into a bundle. The others still decide the order of two players' tapes.
    const bool links_all = order != BranchingOrder::kEarliest || players_.size() == 2;
    for (Index bundle = 0; bundle < places_.size(); ++bundle) {
      const int latest = latest_chooser(bundle);
      if (latest < 0) add_root(bundle, bundles);
      for (int player = 0; player < places_.width(); ++player) {
        if (links_all || player == latest) link_to_parent(bundle, player);
      }
    }
    std::size_t steps = 0;
    for (int player = 0; player < places_.width(); ++player) {
      steps += links_[player].size();
      bundles.first_sets.push_back(
          to_index(std::size_t{bundles.first_sets.back()} + players_[player].infoset_count()));
    }
    const std::size_t places = places_.size() * players_.size();
    meter_.admit()(places * (sizeof(Index) + sizeof(std::size_t)) + steps * sizeof(Bundles::Step));
    bundles.sets.reserve(places);
    for (Index bundle = 0; bundle < places_.size(); ++bundle) {
      for (int player = 0; player < places_.width(); ++player) {
        const Index next = next_set(bundle, player);
        bundles.sets.push_back(next == kNone ? kNone : bundles.first_sets[player] + next);
      }
    }
    for (const auto& links : links_) {
      meter_.poll()();
      bundles.steps.emplace_back(places_.size(), [&](const auto& add) {
        for (const auto& [parent, step] : links) add(parent, step);
      });
    }
  }

 private:
  Index next_set(Index bundle, int player) const {
    const Index place = places_[bundle][player];
    const Index sequences = players_[player].sequence_count();
    return place < sequences ? kNone : place - sequences;
  }

  // The player's last one on the way to the bundle.
  Index last_choice(Index bundle, int player) const {
    const Index next = next_set(bundle, player);
    return next == kNone ? places_[bundle][player] : players_[player].infosets[next].parent;
  }

  void add_root(Index bundle, Bundles& bundles) const {
    make_room(bundles.roots, 1, meter_.admit());
    make_room(bundles.entrances, players_.size(), meter_.admit());
    bundles.roots.push_back(bundle);
    for (int player = 0; player < places_.width(); ++player)
      bundles.entrances.push_back(last_choice(bundle, player));
  }

  // In the order of kEarliest; -1 if nobody has made a choice but the inherited ones.
  int latest_chooser(Index bundle) const {
    int latest = -1;
    Index depth = 0;
    for (int player = 0; player < places_.width(); ++player) {
      const Index choice = last_choice(bundle, player);
      const Index set = players_[player].infoset_of[choice];
      if (choice < inherited_[player] || players_[player].infosets[set].depth < depth) continue;
      latest = player;
      depth = players_[player].infosets[set].depth;
    }
    return latest;
  }

  void link_to_parent(Index bundle, int player) {
    const Treeplex& treeplex = players_[player];
    const Index choice = last_choice(bundle, player);
    if (choice < inherited_[player]) return;
    const Index set = treeplex.infoset_of[choice];
    const Tuple parent(places_[bundle], player, to_index(std::size_t{treeplex.sequence_count()} + set));
    make_room(links_[player], 1, meter_.admit());
    links_[player].push_back(
        {intern(parent, places_, meter_), {choice - treeplex.infosets[set].first, bundle}});
  }

  std::span<const Treeplex> players_;
  std::span<const Index> inherited_;
  BranchingMeter& meter_;
  TupleTable places_;
  std::vector<std::vector<std::pair<Index, Bundles::Step>>> links_;
};

}  // namespace

Index intern(std::span<const Index> tuple, TupleTable& table, BranchingMeter& meter) {
  meter.add_work(BranchingMeter::kLookupWork);
  const auto [number, is_new] = table.insert(tuple, meter.admit());
  if (is_new) meter.add_size(kTupleSize * meter.width());
  return number;
}

TupleTable read_tuples(std::span<const Treeplex> players, std::span<const Index> leaf_sequences,
                       Concept solution_concept, BranchingMeter& meter) {
  TupleTable tuples(players.size());
  intern(Tuple(players.size()), tuples, meter);
  for (std::size_t at = 0; at < leaf_sequences.size(); at += players.size()) {
    const std::span<const Index> sequences = leaf_sequences.subspan(at, players.size());
    intern(sequences, tuples, meter);
    for (int player = 0; player < tuples.width(); ++player) {
      const Treeplex& treeplex = players[player];
      // Finding the triggers climbs all the way, however few there are.
      for (Index set = treeplex.infoset_of[sequences[player]]; set != kNone; set = treeplex.previous(set)) {
        meter.add_work(2);
      }
      for (const Trigger& trigger : triggers_above(solution_concept, treeplex, player, sequences[player]))
        intern(Tuple(sequences, player, trigger.told), tuples, meter);
    }
  }
  return tuples;
}

Bundles bundle_conjunctions(std::span<const Treeplex> players, std::span<const Index> inherited,
                            TupleTable tuples, BranchingOrder order, BranchingMeter& meter) {
  meter.admit()(index_map_bytes(tuples.size()) + tuples.size() * players.size() * sizeof(Index));
  Bundles bundles{std::move(tuples)};
  Bundler(players, inherited, bundles.tuples, meter).run(order, bundles);
  return bundles;
}

}  // namespace correq
