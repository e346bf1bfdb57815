#pragma once

#include "base/admit.h"
#include "base/poll.h"
#include "compile/tape/tape.h"

namespace correq {

/// What the search finds: an acyclic graph in which each branch of a component passes its mass to other
/// components and to finished conjunctions.
struct BranchingGraph {
  struct Component {
    int player = 0;
    Index infoset = kNone;
    Index first_branch = 0;
    Index actions = 0;
  };

  /// The names of the finished conjunctions.
  std::vector<SequencePair> pairs;
  std::vector<Component> components;
  /// The first branches are given: these entries of the tape that is continued.
  std::vector<Index> sources;
  /// Branch b feeds `receivers[starts[b]]` up to `receivers[starts[b + 1]]`.
  std::vector<Index> starts{0};
  /// Pairs by their index, and components numbered after them.
  std::vector<Index> receivers;
};

/// Orders the components, and appends a split for each and a sum for each distinct group of branches.
Tape write_branching_tape(const BranchingGraph& graph, Tape start, const Poll& poll, const Admit& admit);

}  // namespace correq
