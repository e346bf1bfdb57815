#include "compile/polytope/branching.h"

#include <algorithm>
#include <random>
#include <stdexcept>
#include <tuple>

#include "compile/polytope/branching_bundles.h"
#include "compile/polytope/branching_graph.h"
#include "compile/polytope/entry_form.h"
#include "compile/polytope/inheritance.h"
#include "compile/polytope/triggers.h"

namespace correq {
namespace {

// Stands for a set of bundles: the exclusive or of a random 128-bit number for each. The sets themselves
// would take most of the memory, and the chance that any two of 2^32 components agree is below 2^-64.
struct Fingerprint {
  std::uint64_t key = 0;
  std::uint64_t check = 0;

  void add(const Fingerprint& other) {
    key ^= other.key;
    check ^= other.check;
  }
};

class BranchingSearch {
 public:
  BranchingSearch(std::span<const Treeplex> players, const Bundles& bundles, BranchingOrder order,
                  BranchingMeter& meter)
      : players_(players), bundles_(bundles), order_(order), meter_(meter), admit_(meter.admit()) {
    const std::size_t sets = bundles_.first_sets.back();
    admit_(sets * (sizeof(SetScratch) + 2 * sizeof(Index)) + bundles_.count() * sizeof(Fingerprint));
    for (int player = 0; player < std::ssize(players); ++player)
      owners_.resize(bundles_.first_sets[player + 1], player);
    scratch_.resize(sets);
    met_.reserve(sets);
    fingerprints_.resize(bundles_.count());
    std::mt19937_64 random(1);
    for (Fingerprint& fingerprint : fingerprints_) fingerprint = {random(), random()};
  }

  // `starts` has the bundles that each given entry's mass goes to.
  BranchingGraph run(std::vector<SequencePair> names, const Groups<Index>& starts) {
    graph_.pairs = std::move(names);
    for (Index entry = 0; entry < starts.size(); ++entry) {
      if (starts[entry].empty()) continue;
      graph_.sources.push_back(entry);
      branch_.clear();
      append(branch_, starts[entry]);
      finish_branch();
    }
    while (!pending_.empty()) {
      const auto [component, start] = pending_.back();
      pending_.pop_back();
      current_.clear();
      append(current_, std::span(pending_bundles_).subspan(start));
      pending_bundles_.resize(start);
      meter_.release_size(current_.size());
      split(component);
    }
    return std::move(graph_);
  }

 private:
  struct SetScratch {
    /// The pass that the other fields belong to.
    std::uint64_t pass = 0;
    Index leader = kNone;
    Index part = kNone;
    Index neighbours = 0;
  };
  struct Part {
    Fingerprint fingerprint;
    Index size = 0;
    /// Where its next bundle goes in `pending_bundles_`; kNone if the component is known already.
    Index slot = kNone;
  };
  struct Pending {
    Index component = 0;
    Index start = 0;
  };

  int owner(Index set) const { return owners_[set]; }
  Index own_number(Index set) const { return set - bundles_.first_sets[owner(set)]; }
  const Infoset& infoset(Index set) const { return players_[owner(set)].infosets[own_number(set)]; }

  // To a list that is emptied and filled again and again, and so takes memory only when it moves.
  void append(std::vector<Index>& list, std::span<const Index> bundles) const {
    if (list.size() + bundles.size() > list.capacity())
      admit_growth(0, 2 * (list.size() + bundles.size()) * sizeof(Index), admit_);
    list.insert(list.end(), bundles.begin(), bundles.end());
  }

  void add_receiver(Index receiver) {
    make_room(graph_.receivers, 1, admit_);
    graph_.receivers.push_back(receiver);
  }

  void start_pass() {
    ++pass_;
    met_.clear();
  }

  SetScratch& meet(Index set) {
    if (scratch_[set].pass != pass_) {
      scratch_[set] = {pass_, set, kNone, 0};
      met_.push_back(set);
    }
    return scratch_[set];
  }

  Index leader(Index set) {
    meet(set);
    while (scratch_[set].leader != set) set = scratch_[set].leader = scratch_[scratch_[set].leader].leader;
    return set;
  }

  // Ties follow the order of play, which lets different paths arrive at the same component.
  Index choose_set() {
    start_pass();
    for (const Index bundle : current_) {
      const std::span<const Index> sets = bundles_.sets_of(bundle);
      Index open = 0;
      for (const Index set : sets) open += set != kNone ? 1 : 0;
      for (const Index set : sets) {
        if (set != kNone) meet(set).neighbours += open - 1;
      }
    }
    const auto rank = [&](Index set) {
      const Index neighbours = order_ == BranchingOrder::kMostConnected ? scratch_[set].neighbours : 0;
      return std::tuple(kNone - neighbours, infoset(set).depth, set);
    };
    return *std::ranges::min_element(met_, {}, rank);
  }

  void split(Index component) {
    meter_.add_work(current_.size() * meter_.width());
    const Index set = choose_set();
    const int player = owner(set);
    const Index actions = infoset(set).actions;
    graph_.components[component] = {player, own_number(set), to_index(graph_.starts.size() - 1), actions};
    if (shortened_.size() < actions) shortened_.resize(actions);
    std::erase_if(current_, [&](Index bundle) {
      if (bundles_.sets_of(bundle)[player] != set) return false;
      for (const auto& [action, next] : bundles_.steps[player][bundle]) shortened_[action].push_back(next);
      return true;
    });
    for (Index action = 0; action < actions; ++action) {
      branch_.clear();
      append(branch_, current_);
      append(branch_, shortened_[action]);
      shortened_[action].clear();
      finish_branch();
    }
  }

  // Sends the mass of the branch that holds the bundles `branch_` to its pairs and components.
  void finish_branch() {
    meter_.add_work(branch_.size() * meter_.width() + 1);
    std::erase_if(branch_, [&](Index bundle) {
      if (bundle < graph_.pairs.size()) add_receiver(bundle);
      return bundle < graph_.pairs.size();
    });
    find_parts();
    bool any_new = false;
    for (Part& part : parts_) {
      add_receiver(to_index(graph_.pairs.size() + find_or_add_component(part)));
      any_new = any_new || part.slot != kNone;
    }
    for (std::size_t i = 0; any_new && i < branch_.size(); ++i) {
      Index& slot = parts_[part_of(branch_[i])].slot;
      if (slot != kNone) pending_bundles_[slot++] = branch_[i];
    }
    meter_.add_size(1 + graph_.receivers.size() - graph_.starts.back());
    make_room(graph_.starts, 1, admit_);
    graph_.starts.push_back(to_index(graph_.receivers.size()));
  }

  void find_parts() {
    start_pass();
    for (const Index bundle : branch_) {
      Index joined = kNone;
      for (const Index set : bundles_.sets_of(bundle)) {
        if (set == kNone) continue;
        const Index own = leader(set);
        if (joined == kNone) joined = own;
        scratch_[own].leader = joined;
      }
    }
    parts_.clear();
    for (const Index set : met_) {
      Index& part = scratch_[leader(set)].part;
      if (part == kNone) {
        part = to_index(parts_.size());
        make_room(parts_, 1, admit_);
        parts_.emplace_back();
      }
      scratch_[set].part = part;
    }
    for (const Index bundle : branch_) {
      Part& part = parts_[part_of(bundle)];
      part.fingerprint.add(fingerprints_[bundle]);
      ++part.size;
    }
  }

  Index part_of(Index bundle) const { return scratch_[std::ranges::min(bundles_.sets_of(bundle))].part; }

  Index find_or_add_component(Part& part) {
    meter_.add_work(BranchingMeter::kLookupWork);
    const Index fresh = to_index(checks_.size());
    for (std::uint64_t key = part.fingerprint.key;; ++key) {
      make_room(known_, admit_);
      const auto [component, is_new] = known_.insert(key, fresh);
      if (is_new) break;
      if (checks_[component] == part.fingerprint.check) return component;
    }
    meter_.add_size(part.size);
    make_room(checks_, 1, admit_);
    make_room(graph_.components, 1, admit_);
    make_room(pending_, 1, admit_);
    make_room(pending_bundles_, part.size, admit_);
    checks_.push_back(part.fingerprint.check);
    graph_.components.emplace_back();
    part.slot = to_index(pending_bundles_.size());
    pending_.push_back({fresh, part.slot});
    pending_bundles_.resize(to_index(pending_bundles_.size() + part.size));
    return fresh;
  }

  std::span<const Treeplex> players_;
  const Bundles& bundles_;
  const BranchingOrder order_;
  BranchingMeter& meter_;
  const Admit& admit_;
  /// For each set.
  std::vector<int> owners_;
  BranchingGraph graph_;

  std::vector<SetScratch> scratch_;
  std::uint64_t pass_ = 0;
  std::vector<Index> met_;
  std::vector<Part> parts_;

  /// For each bundle.
  std::vector<Fingerprint> fingerprints_;
  /// From a fingerprint's key to the component, and for each component the rest of its fingerprint.
  IndexMap known_;
  std::vector<std::uint64_t> checks_;

  /// The components that are not split yet, and their bundles end to end.
  std::vector<Pending> pending_;
  std::vector<Index> pending_bundles_;
  /// The bundles of the component being split, those that each action adds, and those of one branch.
  std::vector<Index> current_;
  std::vector<std::vector<Index>> shortened_;
  std::vector<Index> branch_;
};

// With more players, the bundles for every order of their choices far outnumber the tuples.
constexpr std::size_t kMostPlayersInAnyOrder = 5;

// For each entry of the tape that is continued, the root bundles that are alive if it has the mass.
Groups<Index> group_roots(const Bundles& bundles, const Inheritance* above, BranchingMeter& meter) {
  if (above == nullptr) {
    return {1, [&](const auto& add) {
              for (const Index root : bundles.roots) add(0, root);
            }};
  }
  std::vector<Index> cases;
  std::vector<Index> owners;
  for (std::size_t i = 0; i < bundles.roots.size(); ++i) {
    const std::span<const Index> sets = bundles.sets_of(bundles.roots[i]);
    // An inherited pair has its entry already.
    if (sets[0] == kNone && sets[1] == kNone) continue;
    make_room(cases, std::ranges::max(above->sequences()), meter.admit());
    above->add_cases(sets[0] != kNone ? 0 : 1, {bundles.entrances[2 * i], bundles.entrances[2 * i + 1]},
                     cases);
    const std::size_t added = cases.size() - owners.size();
    meter.add_work((added - 1) * BranchingMeter::kLookupWork);
    make_room(owners, added, meter.admit());
    owners.resize(cases.size(), bundles.roots[i]);
  }
  admit_growth(0, cases.size() * sizeof(Index), meter.admit());
  return {above->tape().entry_count(), [&](const auto& add) {
            for (std::size_t i = 0; i < cases.size(); ++i) add(cases[i], owners[i]);
          }};
}

// Names each tuple's entry by `name_of(its number, the tuple)`. `above` is null for a whole game.
template <class NameOf>
std::pair<Tape, TupleTable> branch_over(std::span<const Treeplex> players, const Inheritance* above,
                                        TupleTable tuples, BranchingOrder order, BranchingMeter& meter,
                                        const NameOf& name_of) {
  meter.admit()(tuples.size() * sizeof(SequencePair));
  std::vector<SequencePair> names(tuples.size());
  for (Index tuple = 0; tuple < tuples.size(); ++tuple) names[tuple] = name_of(tuple, tuples[tuple]);
  std::vector<Index> inherited(players.size(), 1);
  if (above != nullptr) std::ranges::copy(above->sequences(), inherited.begin());
  Bundles bundles = bundle_conjunctions(players, inherited, std::move(tuples), order, meter);
  const BranchingGraph graph = BranchingSearch(players, bundles, order, meter)
                                   .run(std::move(names), group_roots(bundles, above, meter));
  // The rest is freed before the tape takes its memory.
  bundles = {TupleTable(std::move(bundles.tuples))};
  return {write_branching_tape(graph, above != nullptr ? above->tape() : Tape(), meter.poll(), meter.admit()),
          std::move(bundles.tuples)};
}

TupleTape branch_over_tuples(std::span<const Treeplex> players, TupleTable read, std::uint64_t terms,
                             BranchingMeter& meter) {
  const BranchingOrder order =
      players.size() <= kMostPlayersInAnyOrder ? BranchingOrder::kMostConnected : BranchingOrder::kEarliest;
  auto [tape, tuples] =
      branch_over(players, nullptr, std::move(read), order, meter, [](Index number, std::span<const Index>) {
        return SequencePair{number, 0};
      });
  std::vector<Index> entries(tuples.size());
  for (Index entry = 0; entry < tape.entry_count(); ++entry) {
    if (tape.pairs[entry] != kUnnamed) entries[tape.pairs[entry][0]] = entry;
  }
  return {std::move(tape), std::move(tuples), std::move(entries), terms};
}

}  // namespace

Tape compile_by_branching(const Treeplexes& players, std::span<const Leaf> leaves, Concept solution_concept,
                          const BranchingBudget& budget, const Poll& poll, const Admit& admit,
                          BranchingOrder order) {
  BranchingMeter meter(budget, solution_concept, players.size(), poll, admit);
  return branch_in_subgame(players, leaves, solution_concept, Inheritance(players, {}, {}, poll), {}, order,
                           meter);
}

Tape branch_in_subgame(const Treeplexes& players, std::span<const Leaf> leaves, Concept solution_concept,
                       const Inheritance& above, std::span<const SequencePair> wanted, BranchingOrder order,
                       BranchingMeter& meter) {
  meter.admit()(leaves.size() * sizeof(SequencePair));
  TupleTable pairs = read_tuples(players, sequences_of_leaves(leaves), solution_concept, meter);
  for (const SequencePair& pair : wanted) intern(pair, pairs, meter);
  const auto name_of = [](Index, std::span<const Index> pair) { return SequencePair{pair[0], pair[1]}; };
  return branch_over(players, &above, std::move(pairs), order, meter, name_of).first;
}

Index TupleTape::entry_of(std::span<const Index> tuple) const {
  const Index number = tuples.find(tuple);
  if (number == kNone) throw std::logic_error("the tape lacks a tuple that is read");
  return entries[number];
}

TupleTape compile_tuples(const GameForm& form, Concept solution_concept, const BranchingBudget& budget,
                         const Poll& poll, const Admit& admit) {
  BranchingMeter meter(budget, solution_concept, form.players.size(), poll, admit);
  const std::uint64_t terms = count_trigger_terms(form, solution_concept);
  meter.foresee_work(terms * BranchingMeter::kLookupWork);
  const std::vector<Treeplex> players(form.players.begin(), form.players.end());
  return branch_over_tuples(players, read_tuples(players, form.leaf_sequences, solution_concept, meter),
                            terms, meter);
}

TupleTape compile_plays(const GameForm& form, const BranchingBudget& budget, const Poll& poll,
                        const Admit& admit) {
  BranchingMeter meter(budget, Concept::kNfcce, form.players.size(), poll, admit);
  TupleTable tuples(form.players.size());
  intern(Tuple(form.players.size()), tuples, meter);
  for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) intern(form.sequences_of(leaf), tuples, meter);
  return branch_over_tuples(std::vector<Treeplex>(form.players.begin(), form.players.end()),
                            std::move(tuples), 0, meter);
}

}  // namespace correq
