#include "compile/shards/routine_builder.h"

#include <algorithm>
#include <optional>

#include "compile/polytope/triggers.h"
#include "compile/shards/stretches.h"

namespace correq {
namespace {

Index count_triggers(Concept solution_concept, const Treeplex& treeplex, Index infoset) {
  std::vector<Trigger> triggers;
  add_triggers(solution_concept, treeplex, 0, infoset, triggers);
  return to_index(triggers.size());
}

// For each sequence.
std::vector<Index> count_columns(Concept solution_concept, const Treeplex& treeplex) {
  std::vector<Index> columns{1 + count_triggers(solution_concept, treeplex, kNone)};
  for (Index index = 0; index < treeplex.infoset_count(); ++index) {
    const Infoset& set = treeplex.infosets[index];
    const Index count = columns[set.parent] + count_triggers(solution_concept, treeplex, index);
    columns.insert(columns.end(), set.actions, count);
  }
  return columns;
}

// First notes what is read as entries of the tape, then lays the operations out and turns those into
// positions.
class RoutineBuilder {
 public:
  RoutineBuilder(const std::vector<ShardClass>& classes, Index index, const TupleTape* tuples,
                 Concept solution_concept, const Poll& poll)
      : poll_(poll),
        classes_(classes),
        shape_(classes[index].shape),
        tuples_(tuples),
        tape_(tuples != nullptr ? tuples->tape : classes[index].tape),
        is_root_(index + 1 == classes.size()),
        concept_(solution_concept),
        sides_(shape_.player_count()) {
    if (tuples == nullptr) pairs_.emplace(tape_);
    routine_.players = shape_.player_count();
    constexpr std::uint64_t kLeastDivisibleWork = 100'000;
    routine_.is_divisible =
        classes[index].instances == 1 &&
        count_products(shape_, concept_) + 3 * std::uint64_t{tape_.entry_count()} >= kLeastDivisibleWork;
  }

  Routine build() && {
    for (int player = 0; player < shape_.player_count(); ++player) survey(player);
    routine_.products.reserve(count_products(shape_, concept_));
    for (int player = 0; player < shape_.player_count(); ++player) add_inherited_rows(player);
    routine_.inherited_rows = to_index(routine_.rows.size());
    routine_.inherited_cells = routine_.lasting_cells;
    add_decisions();
    for (Index leaf = 0; leaf < shape_.leaf_count(); ++leaf)
      routine_.leaf_entries.push_back(entry_of(shape_.sequences_of(leaf)));
    for (const Link& link : shape_.links) add_ports(link);
    add_stretches();
    // A copy would double a large table, whose spare pages were never touched and so cost nothing.
    if (routine_.products.size() < kPollEvery) routine_.products.shrink_to_fit();
    check_invariants(routine_);
    return std::move(routine_);
  }

 private:
  static constexpr std::size_t kPollEvery = std::size_t{1} << 18U;

  struct Side {
    std::vector<Index> columns;
    Groups<Index> leaves;
    // Whether a set of this shard or of one below follows the sequence.
    std::vector<bool> continues;
    std::vector<Index> positions;
  };

  Index entry_of(std::span<const Index> sequences) const {
    return pairs_ ? pairs_->at({sequences[0], sequences[1]}) : tuples_->entry_of(sequences);
  }

  Index entry_if_told(Index leaf, int player, Index told) const {
    const std::span<const Index> sequences = shape_.sequences_of(leaf);
    return pairs_ ? pairs_->at(make_pair_for(player, told, sequences[1 - player]))
                  : tuples_->entry_of(Tuple(sequences, player, told));
  }

  void count_work(std::size_t steps) {
    work_ += steps;
    if (work_ < kPollEvery) return;
    work_ = 0;
    poll_();
  }

  void survey(int player) {
    const Treeplex& treeplex = shape_.tree(player);
    Side& side = sides_[player];
    side.columns = count_columns(concept_, treeplex);
    side.leaves = Groups<Index>(treeplex.sequence_count(), [&](const auto& add) {
      for (Index leaf = 0; leaf < shape_.leaf_count(); ++leaf) add(shape_.sequences_of(leaf)[player], leaf);
    });
    side.positions.assign(treeplex.sequence_count(), kNone);
    side.continues.resize(treeplex.sequence_count());
    for (Index set = shape_.first_own_set(player); set < treeplex.infoset_count(); ++set) {
      side.continues[treeplex.infosets[set].parent] = true;
    }
    for (const Link& link : shape_.links) {
      for (const auto [owner, sequence] : classes_[link.child].routine.inherited_sequences) {
        if (static_cast<int>(owner) == player) side.continues[link.sequences[player][sequence]] = true;
      }
    }
  }

  void add_lasting_cells(int player, Index sequence) {
    Side& side = sides_[player];
    side.positions[sequence] = routine_.lasting_cells;
    routine_.lasting_cells = to_index(std::size_t{routine_.lasting_cells} + side.columns[sequence]);
  }

  bool are_twins(int player, Index sequence, Index next) const {
    return std::ranges::equal(
        sides_[player].leaves[sequence], sides_[player].leaves[next], [&](Index leaf, Index twin) {
          for (int other = 0; other < shape_.player_count(); ++other) {
            if (other != player && shape_.sequences_of(leaf)[other] != shape_.sequences_of(twin)[other])
              return false;
          }
          return true;
        });
  }

  void add_row(int player, Index sequence, bool has_twin, Index position,
               const std::vector<Trigger>& triggers) {
    const Side& side = sides_[player];
    const std::span<const Index> leaves = side.leaves[sequence];
    const std::span<const Index> twin_leaves =
        has_twin ? side.leaves[sequence + 1] : std::span<const Index>();
    routine_.rows.push_back({position, side.columns[sequence], to_index(leaves.size()), has_twin,
                             to_index(routine_.payoff_owners.size()), routine_.products.size()});
    for (const std::span<const Index> some : {leaves, twin_leaves}) {
      for (const Index leaf : some) routine_.payoff_owners.push_back({static_cast<Index>(player), leaf});
    }
    for (std::size_t i = 0; i < leaves.size(); ++i) {
      count_work(1 + triggers.size());
      routine_.products.push_back(entry_of(shape_.sequences_of(leaves[i])));
      if (has_twin) routine_.products.push_back(entry_of(shape_.sequences_of(twin_leaves[i])));
      for (const Trigger& trigger : triggers)
        routine_.products.push_back(entry_if_told(leaves[i], player, trigger.told));
    }
  }

  std::vector<Trigger> triggers(int player, Index sequence) const {
    return triggers_above(concept_, shape_.tree(player), player, sequence);
  }

  void add_inherited_rows(int player) {
    if (is_root_) {
      ++routine_.lasting_cells;
      return;
    }
    const Side& side = sides_[player];
    for (Index sequence = 0; sequence < shape_.inherited_sequences[player]; ++sequence) {
      if (!side.continues[sequence] && side.leaves[sequence].empty()) continue;
      routine_.inherited_sequences.push_back({static_cast<Index>(player), sequence});
      add_lasting_cells(player, sequence);
      if (!side.leaves[sequence].empty())
        add_row(player, sequence, false, side.positions[sequence], triggers(player, sequence));
    }
  }

  // The root has a set of one action before each player's first.
  Infoset set_at(int player, Index index) const {
    return index == kNone ? Infoset{kNone, kEmptySequence, 1, 0} : shape_.tree(player).infosets[index];
  }

  void add_decisions() {
    std::vector<std::pair<int, Index>> last;
    std::vector<std::pair<int, Index>> earlier;
    const auto sort = [&](int player, Index index) {
      const Infoset set = set_at(player, index);
      const auto continues = sides_[player].continues.begin() + set.first;
      if (std::count(continues, continues + set.actions, true) == 0) return last.emplace_back(player, index);
      for (Index action = 0; action < set.actions; ++action) add_lasting_cells(player, set.first + action);
      return earlier.emplace_back(player, index);
    };
    for (int player = 0; player < shape_.player_count(); ++player) {
      if (is_root_) sort(player, kNone);
      for (Index index = shape_.first_own_set(player); index < shape_.tree(player).infoset_count(); ++index) {
        sort(player, index);
      }
    }
    routine_.cells = routine_.lasting_cells;
    std::ranges::reverse(earlier);
    for (const auto& [player, index] : last) add_decision(player, index, true);
    for (const auto& [player, index] : earlier) add_decision(player, index, false);
  }

  void add_decision(int player, Index index, bool last) {
    const Side& side = sides_[player];
    const Infoset set = set_at(player, index);
    const Index parent_position = index == kNone ? player : side.positions[set.parent];
    const Index parent_columns = index == kNone ? 1 : side.columns[set.parent];
    const Index columns = side.columns[set.first];
    const Index spare = routine_.is_divisible ? routine_.cells : routine_.lasting_cells;
    const Index position = last ? spare : side.positions[set.first];
    const Index first_row = to_index(routine_.rows.size());
    const std::vector<Trigger> above = triggers(player, set.first);
    for (Index action = 0; action < set.actions;) {
      const Index sequence = set.first + action;
      const bool has_twin = action + 1 < set.actions && are_twins(player, sequence, sequence + 1);
      if (last || !side.leaves[sequence].empty())
        add_row(player, sequence, has_twin, position + action * columns, above);
      action += has_twin ? 2 : 1;
    }
    routine_.decisions.push_back({static_cast<Index>(player), index, set.actions, parent_position,
                                  parent_columns, columns, position, first_row,
                                  to_index(routine_.rows.size()), routine_.replies, routine_.triggers, last,
                                  concept_ == Concept::kEfce && columns > parent_columns});
    routine_.replies = to_index(routine_.replies + std::size_t{columns - 1} * set.actions);
    routine_.triggers += columns - parent_columns;
    routine_.cells = std::max(routine_.cells, to_index(position + std::size_t{set.actions} * columns));
  }

  void add_ports(const Link& link) {
    const ShardClass& child = classes_[link.child];
    Routine::Ports& ports = routine_.ports.emplace_back();
    for (const Index entry : child.routine.inherited_tape_entries) {
      ports.entries.push_back(entry_of(link.to_parent(child.tape.pairs[entry])));
    }
    for (const auto [owner, sequence] : child.routine.inherited_sequences) {
      const int player = static_cast<int>(owner);
      const Treeplex& treeplex = shape_.tree(player);
      const std::vector<Index>& numbers = link.sequences[player];
      const Index position = sides_[player].positions[numbers[sequence]];
      ports.cells.push_back(position);
      Index column = 0;
      for (const Trigger& trigger : triggers_above(concept_, child.shape.players[player], player, sequence)) {
        ++column;
        if (concept_ == Concept::kEfce) {
          // The child has its own order of actions, and so of their triggers.
          const Index told = numbers[trigger.told];
          const Infoset& set = treeplex.infosets[treeplex.infoset_of[told]];
          column = sides_[player].columns[set.parent] + (told - set.first);
        }
        ports.cells.push_back(position + column);
      }
    }
  }

  template <class Visit>
  void for_each_read(const Visit& visit) {
    for (std::span<Index> rest = routine_.products; !rest.empty();) {
      const std::size_t count = std::min(rest.size(), kPollEvery);
      count_work(count);
      for (Index& entry : rest.first(count)) visit(entry);
      rest = rest.subspan(count);
    }
    for (Index& entry : routine_.leaf_entries) visit(entry);
    for (Routine::Ports& ports : routine_.ports) std::ranges::for_each(ports.entries, visit);
  }

  void add_stretches() {
    std::vector<bool> is_read(tape_.entry_count());
    is_read[0] = is_root_;
    for_each_read([&](Index entry) { is_read[entry] = true; });
    const std::vector<Index> positions = lay_out_stretches(
        tape_, std::move(is_read), [&](SequencePair name) { return shape_.inherits(name); }, routine_, poll_);
    for_each_read([&](Index& entry) { entry = positions[entry]; });
  }

  const Poll& poll_;
  const std::vector<ShardClass>& classes_;
  const Shape& shape_;
  /// Null for two players, whose entries `pairs_` finds.
  const TupleTape* tuples_;
  const Tape& tape_;
  bool is_root_;
  Concept concept_;
  std::optional<EntryIndex> pairs_;
  std::vector<Side> sides_;
  Routine routine_;
  std::size_t work_ = 0;
};

}  // namespace

std::uint64_t count_products(const Shape& shape, Concept solution_concept) {
  std::uint64_t count = 0;
  for (int player = 0; player < shape.player_count(); ++player) {
    const std::vector<Index> columns = count_columns(solution_concept, shape.tree(player));
    for (Index leaf = 0; leaf < shape.leaf_count(); ++leaf)
      count += columns[shape.sequences_of(leaf)[player]];
  }
  return count;
}

Routine build_routine(const std::vector<ShardClass>& classes, Index index, Concept solution_concept,
                      const Poll& poll) {
  return RoutineBuilder(classes, index, nullptr, solution_concept, poll).build();
}

Routine build_routine(const std::vector<ShardClass>& classes, const TupleTape& tuples,
                      Concept solution_concept, const Poll& poll) {
  return RoutineBuilder(classes, 0, &tuples, solution_concept, poll).build();
}

}  // namespace correq
