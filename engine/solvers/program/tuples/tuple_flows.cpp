#include "solvers/program/tuples/tuple_flows.h"

#include <algorithm>
#include <utility>

#include "compile/polytope/branching_bundles.h"

namespace correq {
namespace {

// Every tuple gets its parent and its first sibling. That one alone writes the equation and adds the others.
void add_equations(const GameForm& form, BranchingMeter& meter, TupleFlows& flows) {
  std::vector<std::pair<std::uint64_t, Index>> tree;
  for (Index number = 0; number < flows.tuples.size(); ++number) {
    Tuple tuple(flows.tuples[number]);
    bool is_last = true;
    for (int player = form.player_count(); player-- > 0;) {
      const Index index = form.players[player].infoset_of[tuple[player]];
      if (index == kNone) continue;
      const Infoset& set = form.players[player].infosets[index];
      const auto with = [&](Index sequence) {
        return intern(Tuple(tuple, player, sequence), flows.tuples, meter);
      };
      const bool is_in_tree = std::exchange(is_last, false);
      if (tuple[player] != set.first) {
        with(set.first);
        continue;
      }
      if (is_in_tree) tree.emplace_back(pack(player, index), to_index(flows.equations.size()));
      meter.add_size(set.actions + 1);
      make_room(flows.equations, 1, meter.admit());
      make_room(flows.children, set.actions, meter.admit());
      flows.equations.push_back({with(set.parent), to_index(flows.children.size()), set.actions});
      for (Index action = 0; action < set.actions; ++action)
        flows.children.push_back(with(set.first + action));
    }
  }
  std::ranges::sort(tree);
  for (const auto& [place, equation] : tree) flows.tree.push_back(equation);
}

}  // namespace

FlowRows TupleFlows::rows() const {
  return [this](const auto& add) {
    Index row = 0;
    add(0, Coefficient{row++, 1});
    for (const Equation& equation : equations) {
      for (const Index child : children_of(equation)) add(child, Coefficient{row, 1});
      add(equation.parent, Coefficient{row++, -1});
    }
    return row;
  };
}

std::vector<double> TupleFlows::uniform_plan() const {
  std::vector<double> plan(tuples.size(), 1);
  for (const Index index : tree) {
    const Equation& equation = equations[index];
    for (const Index child : children_of(equation)) plan[child] = plan[equation.parent] / equation.actions;
  }
  return plan;
}

std::optional<TupleFlows> close_tuples(const GameForm& form, Concept solution_concept,
                                       const BranchingBudget& budget, const Poll& poll, const Admit& admit) {
  try {
    BranchingMeter meter(budget, solution_concept, form.players.size(), poll, admit);
    // Each term becomes a coefficient.
    meter.add_size(count_trigger_terms(form, solution_concept));
    const std::vector<Treeplex> players(form.players.begin(), form.players.end());
    TupleFlows flows{read_tuples(players, form.leaf_sequences, solution_concept, meter)};
    add_equations(form, meter, flows);
    return flows;
  } catch (const OverBudget&) {
    return std::nullopt;
  }
}

}  // namespace correq
