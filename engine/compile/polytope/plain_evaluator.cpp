#include "compile/polytope/plain_evaluator.h"

#include <algorithm>
#include <numeric>

namespace correq {

PlainEvaluator::PlainEvaluator(const EntryForm& form, Concept solution_concept,
                               std::span<const double> objective, const Poll& poll)
    : players_(form.players), concept_(solution_concept), objective_(form.entry_values(objective)) {
  const IncentiveWriter writer(form);
  for (const Trigger& trigger : all_triggers(solution_concept, form.players)) {
    poll();
    incentives_.push_back(writer.write(trigger));
  }
  for (const std::vector<double>& payoffs : form.payoffs) payoffs_.push_back(form.entry_values(payoffs));
}

Evaluation PlainEvaluator::evaluate(std::span<const double> plan) const {
  const auto expected = [&](const std::vector<double>& values) {
    return std::inner_product(values.begin(), values.end(), plan.begin(), 0.0);
  };
  const PlayerValues zeros = PlayerValues::filled(static_cast<int>(players_.size()));
  Evaluation result{0, zeros, expected(objective_), zeros, zeros};
  // For each sequence, the most that deviating from there on gains. Later sets come first.
  std::vector<std::vector<double>> whole;
  for (const Treeplex& player : players_) whole.emplace_back(player.sequence_count());
  for (auto incentive = incentives_.rbegin(); incentive != incentives_.rend(); ++incentive) {
    const auto [player, infoset, told] = incentive->trigger;
    const double gain = incentive->best_gain(plan);
    result.violations[player] = std::max(result.violations[player], gain);
    if (infoset == kNone) {
      whole[player][kEmptySequence] = std::max(gain, 0.0);
      continue;
    }
    const Infoset& set = players_[player].infosets[infoset];
    const auto actions = whole[player].begin() + set.first;
    const double later = concept_ == Concept::kEfce ? whole[player][told]
                                                    : std::accumulate(actions, actions + set.actions, 0.0);
    // A forced move has no trigger, so the gain passes it by.
    Index parent = set.parent;
    for (Index above = players_[player].infoset_of[parent];
         above != kNone && players_[player].infosets[above].actions == 1;
         above = players_[player].infoset_of[parent]) {
      parent = players_[player].infosets[above].parent;
    }
    whole[player][parent] += std::max(gain, later);
  }
  result.violation = std::ranges::max(result.violations);
  for (std::size_t player = 0; player < players_.size(); ++player) {
    result.payoffs[player] = expected(payoffs_[player]);
    result.gains[player] = whole[player][kEmptySequence];
  }
  return result;
}

std::vector<double> PlainEvaluator::gradient(std::span<const double> multipliers,
                                             const std::vector<std::vector<double>>& replies) const {
  std::vector<double> result = objective_;
  for (std::size_t i = 0; i < incentives_.size(); ++i) {
    const Incentive& incentive = incentives_[i];
    std::vector<double> reach = replies[i];
    reach[kEmptySequence] = 1;
    for (const Infoset& set : incentive.reply.infosets) {
      const std::span actions = std::span(reach).subspan(set.first, set.actions);
      normalize(actions);
      for (double& action : actions) action *= reach[set.parent];
    }
    for (const auto& term : incentive.deviating) {
      result[term.entry] -= multipliers[i] * term.payoff * reach[term.sequence];
    }
    for (const auto& term : incentive.obeying) result[term.entry] += multipliers[i] * term.payoff;
  }
  return result;
}

}  // namespace correq
