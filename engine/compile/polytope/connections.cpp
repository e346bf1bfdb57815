#include "compile/polytope/connections.h"

#include <algorithm>
#include <utility>

namespace correq {
namespace {

// A set's neighbours are those of its child sets, and the sets on player 2's way to its own leaves. They are
// kept on a stack until its parent has merged them.
class ConnectionWalk {
 public:
  using Visit = std::function<void(Index, std::span<const Index>)>;

  ConnectionWalk(const Treeplexes& players, std::span<const Leaf> leaves, const Visit& visit,
                 const Poll& poll)
      : first_(players[0]),
        second_(players[1]),
        visit_(visit),
        poll_(poll),
        children_(first_.children()),
        last_sets_(first_.infoset_count(),
                   [&](const auto& add) {
                     for (const auto& [sequences, outcome] : leaves) {
                       if (sequences[0] == kEmptySequence || sequences[1] == kEmptySequence) continue;
                       add(first_.infoset_of[sequences[0]], second_.infoset_of[sequences[1]]);
                     }
                   }),
        merged_into_(second_.infoset_count(), kNone),
        rank_(second_.infoset_count()),
        siblings_(second_.sequence_count()) {}

  std::optional<Triangle> run() {
    walk_sequence(kEmptySequence);
    return triangle_;
  }

 private:
  void walk_sequence(Index sequence) {
    const std::span<const Index> sets = children_[sequence];
    if (sets.size() == 1) walk_infoset(sets[0]);
    if (sets.size() < 2) return;
    std::vector<std::size_t> starts{stack_.size()};
    for (const Index set : sets) {
      walk_infoset(set);
      starts.push_back(stack_.size());
    }
    if (!triangle_) look_for_triangle(sets, starts);
  }

  void walk_infoset(Index set) {
    if (set % 65536 == 0) poll_();
    const std::size_t start = stack_.size();
    const Infoset& infoset = first_.infosets[set];
    for (Index action = 0; action < infoset.actions; ++action) walk_sequence(infoset.first + action);

    const auto is_repeat = [&](Index other) { return std::exchange(merged_into_[other], set) == set; };
    std::size_t end = start;
    for (std::size_t i = start; i < stack_.size(); ++i) {
      if (!is_repeat(stack_[i])) stack_[end++] = stack_[i];
    }
    stack_.resize(end);
    for (Index other : last_sets_[set]) {
      for (; other != kNone && !is_repeat(other); other = second_.previous(other)) stack_.push_back(other);
    }
    visit_(set, std::span(stack_).subspan(start));
  }

  // A triangle is a connected pair in which each set is also connected to a sibling of the other.
  void look_for_triangle(std::span<const Index> sets, const std::vector<std::size_t>& starts) {
    const auto neighbours = [&](std::size_t i) {
      return std::span(stack_).subspan(starts[i], starts[i + 1] - starts[i]);
    };
    const auto parent = [&](Index other) { return second_.infosets[other].parent; };
    const std::span all = std::span(stack_).subspan(starts[0]);
    for (const Index other : all) rank_[other] = 0;
    for (const Index other : all) ++rank_[other];
    for (std::size_t i = 0; i < sets.size(); ++i) {
      for (const Index other : neighbours(i)) siblings_[parent(other)] = 0;
      for (const Index other : neighbours(i)) ++siblings_[parent(other)];
      for (const Index other : neighbours(i)) {
        if (rank_[other] < 2 || siblings_[parent(other)] < 2) continue;
        const Index sibling = *std::ranges::find_if(
            neighbours(i), [&](Index set) { return set != other && parent(set) == parent(other); });
        std::size_t j = 0;
        while (j == i || std::ranges::count(neighbours(j), other) == 0) ++j;
        triangle_ = Triangle{{{{sets[i], sets[j]}, {other, sibling}}}};
        return;
      }
    }
  }

  const Treeplex& first_;
  const Treeplex& second_;
  const Visit& visit_;
  const Poll& poll_;
  Groups<Index> children_;
  Groups<Index> last_sets_;
  std::vector<Index> merged_into_;
  std::vector<Index> rank_;
  std::vector<Index> siblings_;
  std::vector<Index> stack_;
  std::optional<Triangle> triangle_;
};

}  // namespace

std::optional<Triangle> visit_connections(const Treeplexes& players, std::span<const Leaf> leaves,
                                          const std::function<void(Index, std::span<const Index>)>& visit,
                                          const Poll& poll) {
  return ConnectionWalk(players, leaves, visit, poll).run();
}

Census take_census(const Treeplexes& players, std::span<const Leaf> leaves, const Poll& poll) {
  Census census;
  census.terminals = leaves.size();
  for (const Treeplex& player : players) {
    census.infosets += player.infoset_count();
    census.sequences += player.sequence_count();
  }
  census.relevant_pairs = census.sequences - 1;
  // Each operation fixes one entry that the others determine, so their number is that of the entries
  // less the polytope's dimension. Without any connected pair, that leaves one for each set.
  census.scaled_extensions = census.infosets;
  const auto count = [&](Index set, std::span<const Index> others) {
    const std::uint64_t actions = players[0].infosets[set].actions;
    census.connected_pairs += others.size();
    for (const Index other : others) {
      const std::uint64_t other_actions = players[1].infosets[other].actions;
      census.relevant_pairs += actions * other_actions;
      census.scaled_extensions += actions + other_actions - 1;
    }
  };
  census.triangle = visit_connections(players, leaves, count, poll);
  return census;
}

}  // namespace correq
