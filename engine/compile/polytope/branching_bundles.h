#pragma once

#include "compile/polytope/branching_meter.h"

namespace correq {

/// The conjunctions that stay together while the compiler branches. It always branches on a topmost set, so
/// what is left of a player's sequence is either nothing or all that lies from one set down. A bundle holds
/// the conjunctions that agree in this for all players.
struct Bundles {
  /// Branching on a bundle's set hands some of its conjunctions to `bundle` under `action`.
  struct Step {
    Index action = 0;
    Index bundle = 0;
  };

  /// The tuples that are read. Bundle i, for i below their number, is the finished conjunction `tuples[i]`.
  TupleTable tuples;
  /// For each bundle and player, the next set to decide, or kNone. Each player's sets are numbered after
  /// those of the one before, from `first_sets[player]` on. That ends with their total.
  std::vector<Index> sets{};
  std::vector<Index> first_sets{0};
  /// For each player and bundle.
  std::vector<Groups<Step>> steps{};
  /// The bundles before any branching. For each of them and each player, the last inherited sequence.
  std::vector<Index> roots{};
  std::vector<Index> entrances{};

  Index count() const { return static_cast<Index>(sets.size() / steps.size()); }
  std::span<const Index> sets_of(std::size_t bundle) const {
    return {&sets[bundle * steps.size()], steps.size()};
  }
};

/// The size that a tuple counts for, in operands, if it is a pair.
inline constexpr std::uint64_t kTupleSize = 8;

/// Adds a tuple to a table at the meter's cost, and returns its number.
Index intern(std::span<const Index> tuple, TupleTable& table, BranchingMeter& meter);

/// The tuples of sequences that a payoff or a trigger reads, after that of the empty sequences.
/// `leaf_sequences` has each player's, for one leaf after another.
TupleTable read_tuples(std::span<const Treeplex> players, std::span<const Index> leaf_sequences,
                       Concept solution_concept, BranchingMeter& meter);

/// It may lack the steps that `order` cannot take. Each player's first `inherited[player]` sequences, the
/// empty one among them, are decided already.
Bundles bundle_conjunctions(std::span<const Treeplex> players, std::span<const Index> inherited,
                            TupleTable tuples, BranchingOrder order, BranchingMeter& meter);

}  // namespace correq
