#pragma once

#include "base/admit.h"
#include "base/poll.h"
#include "compile/polytope/tuple_table.h"
#include "compile/tape/tape.h"
#include "correq/concept.h"
#include "games/forms/game_form.h"

namespace correq {

/// Counts, not times, so that every machine accepts the same games.
struct BranchingBudget {
  /// Entries and operands of the tape before equal sums are merged. It bounds the memory.
  std::uint64_t size = 30'000'000;
  /// Visits to a bundle of conjunctions. It bounds the time.
  std::uint64_t work = 200'000'000;
};

/// A game is past a BranchingBudget. Unlike other limits, this leaves methods that need no tape.
class OverBudget : public LimitError {
 public:
  OverBudget(const std::string& message, std::string what_it_needs, std::uint64_t size_so_far = 0)
      : LimitError(message), need(std::move(what_it_needs)), size(size_so_far) {}

  /// Such as `more than the limit of 1,000 steps to compile`.
  std::string need;
  /// As in the budget, when it gave up.
  std::uint64_t size;
};

/// Which of a component's topmost sets is split. Either gives an exact tape.
enum class BranchingOrder : std::uint8_t {
  /// The set that ties together most sets of other players, so that the component falls apart soon.
  kMostConnected = 0,
  kEarliest = 1,
};

/// An exact tape for any game, with or without triangles.
///
/// Each pair of sequences that a payoff or a trigger reads is a conjunction of choices (set = action).
/// Conjunctions that share no set fall into independent components. A component splits on one of its topmost
/// sets; each branch drops the conjunctions that it contradicts, shortens the others and falls into
/// components again. A component or a finished conjunction that is reached in several ways sums their mass.
/// The problem is NP-hard and the tape can be exponentially large: past the budget, this throws OverBudget.
///
/// Exactly the pairs that are read have a named entry. Under pure choices no set has two splits with mass,
/// and any actions at the sets that have none complete a pair of pure strategies with the same plan. The
/// tape depends on the arguments alone, and not on the budget.
Tape compile_by_branching(const Treeplexes& players, std::span<const Leaf> leaves, Concept solution_concept,
                          const BranchingBudget& budget = {}, const Poll& poll = never_stop,
                          const Admit& admit = admit_all,
                          BranchingOrder order = BranchingOrder::kMostConnected);

class BranchingMeter;
class Inheritance;

/// The same compiler for a subgame. The tape begins with that of `above`, and the other operations split only
/// own sets. It also names the pairs in `wanted`. Several subgames may share a meter.
Tape branch_in_subgame(const Treeplexes& players, std::span<const Leaf> leaves, Concept solution_concept,
                       const Inheritance& above, std::span<const SequencePair> wanted, BranchingOrder order,
                       BranchingMeter& meter);

/// A tape for any number of players. Its entries are found by `entry_of`, and not by their names.
struct TupleTape {
  Tape tape;
  /// The tuples of sequences that are read, and the entry of each.
  TupleTable tuples;
  std::vector<Index> entries;
  /// See `count_trigger_terms`.
  std::uint64_t terms = 0;

  /// For a tuple that is read.
  Index entry_of(std::span<const Index> tuple) const;
  /// About the coefficients of its linear program, as `lp_size` counts them.
  std::uint64_t size() const { return terms + 2 * std::uint64_t{tape.entry_count()}; }
};

/// The same compiler, with tuples for pairs.
TupleTape compile_tuples(const GameForm& form, Concept solution_concept, const BranchingBudget& budget = {},
                         const Poll& poll = never_stop, const Admit& admit = admit_all);

/// The same where only the leaves' own tuples are read, as no player may deviate alone.
TupleTape compile_plays(const GameForm& form, const BranchingBudget& budget = {},
                        const Poll& poll = never_stop, const Admit& admit = admit_all);

}  // namespace correq
