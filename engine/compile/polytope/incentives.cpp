#include "compile/polytope/incentives.h"

#include <algorithm>

#include "compile/polytope/tuple_table.h"

namespace correq {

double Incentive::obeying_value(std::span<const double> plan) const {
  double value = 0;
  for (const Term& term : obeying) value += term.payoff * plan[term.entry];
  return value;
}

std::vector<double> Incentive::leaf_values(std::span<const double> plan) const {
  std::vector<double> values(reply.sequence_count());
  for (const Term& term : deviating) values[term.sequence] += term.payoff * plan[term.entry];
  return values;
}

double Incentive::best_gain(std::span<const double> plan) const {
  std::vector<double> values = leaf_values(plan);
  for (auto set = reply.infosets.rbegin(); set != reply.infosets.rend(); ++set) {
    const auto first = values.begin() + set->first;
    values[set->parent] += *std::max_element(first, first + set->actions);
  }
  return values[kEmptySequence] - obeying_value(plan);
}

IncentiveWriter::IncentiveWriter(const EntryForm& form) : form_(form) {
  for (int player = 0; player < form.player_count(); ++player) {
    children_.push_back(form.players[player].children());
    leaves_.emplace_back(form.players[player].sequence_count(), [&](const auto& add) {
      for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) add(form.sequences_of(leaf)[player], leaf);
    });
  }
}

Incentive IncentiveWriter::write(const Trigger& trigger) const {
  Incentive incentive{trigger, {}, {kEmptySequence}, {}, {}};
  if (trigger.infoset == kNone) {
    add_sequence(incentive, kEmptySequence, true);
  } else {
    incentive.sequences[0] = form_.players[trigger.player].infosets[trigger.infoset].parent;
    add_infoset(incentive, trigger.infoset, kEmptySequence, incentive.sequences[0] == trigger.told);
  }
  return incentive;
}

void IncentiveWriter::add_infoset(Incentive& incentive, Index infoset, Index parent, bool obeys) const {
  const Infoset& set = form_.players[incentive.trigger.player].infosets[infoset];
  const Index first = incentive.reply.sequence_count();
  incentive.reply.add(parent, set.actions, set.depth);
  for (Index action = 0; action < set.actions; ++action) incentive.sequences.push_back(set.first + action);
  for (Index action = 0; action < set.actions; ++action) {
    add_sequence(incentive, first + action, obeys || set.first + action == incentive.trigger.told);
  }
}

void IncentiveWriter::add_sequence(Incentive& incentive, Index local, bool obeys) const {
  const int player = incentive.trigger.player;
  const Index sequence = incentive.sequences[local];
  for (const Index leaf : leaves_[player][sequence]) {
    const std::span<const Index> sequences = form_.sequences_of(leaf);
    const Index outcome = form_.leaf_outcomes[leaf];
    const double payoff = form_.chances[outcome] * form_.payoffs[player][outcome];
    const Tuple told(sequences, player, incentive.trigger.told);
    incentive.deviating.push_back({form_.entry_of(told), local, payoff, outcome});
    if (obeys) incentive.obeying.push_back({form_.entry_of(sequences), local, payoff, outcome});
  }
  for (const Index child : children_[player][sequence]) add_infoset(incentive, child, local, obeys);
}

}  // namespace correq
