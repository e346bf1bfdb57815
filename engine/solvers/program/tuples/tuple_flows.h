#pragma once

#include <optional>
#include <vector>

#include "compile/polytope/branching.h"
#include "solvers/program/program.h"

namespace correq {

/// Tuples of sequences, and the equations that their probabilities obey under any lottery: beside the same
/// sequences of the others, the actions of a player's set sum to its parent sequence. For two players these
/// are the constraints of von Stengel and Forges (2008). They allow more than lotteries can do.
struct TupleFlows {
  struct Equation {
    Index parent = 0;
    /// The position in `children` of the first action's tuple.
    Index first = 0;
    Index actions = 0;
  };

  /// The tuples that are read, and all that their equations mention. The first is that of the empty
  /// sequences.
  TupleTable tuples;
  std::vector<Equation> equations{};
  std::vector<Index> children{};
  /// The equations of sets after which, in the order of the players, all sequences are empty. They form a
  /// tree, in which each tuple but the first is a child once. Parents come first.
  std::vector<Index> tree{};

  std::span<const Index> children_of(const Equation& equation) const {
    return std::span(children).subspan(equation.first, equation.actions);
  }

  /// Row 0 gives the first tuple its 1, and equation i is row i + 1.
  FlowRows rows() const;

  /// The probabilities under uniform play.
  std::vector<double> uniform_plan() const;
};

/// Empty if that is past the budget, which is usually found at once.
std::optional<TupleFlows> close_tuples(const GameForm& form, Concept solution_concept,
                                       const BranchingBudget& budget, const Poll& poll = never_stop,
                                       const Admit& admit = admit_all);

}  // namespace correq
