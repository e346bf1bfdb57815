#include "compile/polytope/branching_graph.h"

#include <algorithm>

#include "base/hash.h"
#include "base/pacing.h"

namespace correq {
namespace {

class BranchingTapeWriter {
 public:
  BranchingTapeWriter(const BranchingGraph& graph, const Poll& poll, const Admit& admit)
      : graph_(graph),
        pacer_(poll),
        admit_(admit),
        senders_(graph.pairs.size() + graph.components.size(),
                 [&](const auto& add) {
                   for (Index branch = 0; branch + 1 < graph.starts.size(); ++branch) {
                     pacer_.advance(receivers(branch).size());
                     for (const Index receiver : receivers(branch)) add(receiver, branch);
                   }
                 }),
        arrived_(senders_.size()),
        entry_of_(graph.starts.size() - 1) {}

  Tape run(Tape start) {
    tape_ = std::move(start);
    for (Index branch = 0; branch < graph_.sources.size(); ++branch)
      place_branch(branch, graph_.sources[branch]);
    while (!ready_.empty()) {
      const Index receiver = ready_.back();
      ready_.pop_back();
      if (receiver < graph_.pairs.size()) {
        write_pair(receiver);
      } else {
        write_component(receiver);
      }
    }
    return std::move(tape_);
  }

 private:
  std::span<const Index> receivers(Index branch) const {
    return std::span(graph_.receivers)
        .subspan(graph_.starts[branch], graph_.starts[branch + 1] - graph_.starts[branch]);
  }

  void place_branch(Index branch, Index entry) {
    entry_of_[branch] = entry;
    pacer_.advance(1 + receivers(branch).size());
    for (const Index receiver : receivers(branch)) {
      if (++arrived_[receiver] < senders_[receiver].size()) continue;
      make_room(ready_, 1, admit_);
      ready_.push_back(receiver);
    }
  }

  void make_room_for_operation(std::size_t outputs, std::size_t operands) {
    make_room(tape_.operations, 1, admit_);
    make_room(tape_.pairs, outputs, admit_);
    make_room(tape_.operands, operands, admit_);
  }

  Index add_sum(std::span<const Index> operands) {
    make_room_for_operation(1, operands.size());
    return tape_.sum(operands);
  }

  void write_pair(Index pair) {
    Index entry = incoming_mass(pair);
    if (tape_.pairs[entry] == graph_.pairs[pair]) return;
    // An entry has one name, so a second pair with the same mass needs a copy.
    if (tape_.pairs[entry] != kUnnamed) entry = add_sum(std::array{entry});
    tape_.pairs[entry] = graph_.pairs[pair];
  }

  void write_component(Index receiver) {
    const auto& [player, infoset, first_branch, actions] = graph_.components[receiver - graph_.pairs.size()];
    const Index source = incoming_mass(receiver);
    make_room_for_operation(actions, 0);
    const Index first = tape_.split(source, player, infoset, actions);
    for (Index action = 0; action < actions; ++action) place_branch(first_branch + action, first + action);
  }

  Index incoming_mass(Index receiver) {
    const std::span<const Index> branches = senders_[receiver];
    if (branches.size() == 1) return entry_of_[branches[0]];
    operands_.clear();
    for (const Index branch : branches) operands_.push_back(entry_of_[branch]);
    pacer_.advance(branches.size());
    make_room(sums_, admit_);
    const auto [operation, is_new] = sums_.insert(hash_items(operands_), to_index(tape_.operations.size()));
    if (!is_new && std::ranges::equal(tape_.inputs(tape_.operations[operation]), operands_)) {
      return tape_.operations[operation].output;
    }
    return add_sum(operands_);
  }

  const BranchingGraph& graph_;
  Pacer pacer_;
  const Admit& admit_;
  Groups<Index> senders_;
  std::vector<Index> arrived_;
  std::vector<Index> entry_of_;
  std::vector<Index> ready_;
  std::vector<Index> operands_;
  /// From the hash of a sum's operands to its operation.
  IndexMap sums_;
  Tape tape_;
};

}  // namespace

Tape write_branching_tape(const BranchingGraph& graph, Tape start, const Poll& poll, const Admit& admit) {
  const std::size_t receivers = graph.pairs.size() + graph.components.size();
  admit(receivers * sizeof(std::size_t) +
        (receivers + graph.receivers.size() + graph.starts.size()) * sizeof(Index));
  return BranchingTapeWriter(graph, poll, admit).run(std::move(start));
}

}  // namespace correq
