#include "polytope/branching_graph.h"

#include <algorithm>

#include "base/hash.h"

namespace correq {
namespace {

class BranchingTapeWriter {
 public:
  explicit BranchingTapeWriter(const BranchingGraph& graph)
      : graph_(graph),
        senders_(graph.pairs.size() + graph.components.size(),
                 [&](const auto& add) {
                   for (Index branch = 0; branch + 1 < graph.starts.size(); ++branch) {
                     for (const Index receiver : receivers(branch)) add(receiver, branch);
                   }
                 }),
        arrived_(senders_.size()),
        entry_of_(graph.starts.size() - 1) {}

  Tape run(const Poll& poll) {
    place_branch(0, 0);
    for (std::size_t done = 0; !ready_.empty(); ++done) {
      if (done % 65536 == 0) poll();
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
    for (const Index receiver : receivers(branch)) {
      if (++arrived_[receiver] == senders_[receiver].size()) ready_.push_back(receiver);
    }
  }

  void write_pair(Index pair) {
    Index entry = incoming_mass(pair);
    if (tape_.pairs[entry] == graph_.pairs[pair]) return;
    // An entry has one name, so a second pair with the same mass needs a copy.
    if (tape_.pairs[entry] != kUnnamed) entry = tape_.sum(std::array{entry});
    tape_.pairs[entry] = graph_.pairs[pair];
  }

  void write_component(Index receiver) {
    const auto& [player, infoset, first_branch, actions] = graph_.components[receiver - graph_.pairs.size()];
    const Index first = tape_.split(incoming_mass(receiver), player, infoset, actions);
    for (Index action = 0; action < actions; ++action) place_branch(first_branch + action, first + action);
  }

  Index incoming_mass(Index receiver) {
    const std::span<const Index> branches = senders_[receiver];
    if (branches.size() == 1) return entry_of_[branches[0]];
    operands_.clear();
    for (const Index branch : branches) operands_.push_back(entry_of_[branch]);
    const auto [operation, is_new] = sums_.insert(hash_items(operands_), to_index(tape_.operations.size()));
    if (!is_new && std::ranges::equal(tape_.inputs(tape_.operations[operation]), operands_)) {
      return tape_.operations[operation].output;
    }
    return tape_.sum(operands_);
  }

  const BranchingGraph& graph_;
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

Tape write_branching_tape(const BranchingGraph& graph, const Poll& poll) {
  return BranchingTapeWriter(graph).run(poll);
}

}  // namespace correq
