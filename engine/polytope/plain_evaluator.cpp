#include "polytope/plain_evaluator.h"

#include <algorithm>
#include <numeric>

namespace correq {

PlainEvaluator::PlainEvaluator(const SequenceForm& form, const Tape& tape, Concept solution_concept,
                               std::span<const double> objective)
    : objective_(tape.entry_count()) {
  const EntryIndex entries(tape);
  const IncentiveWriter writer(form, entries);
  for (const Trigger& trigger : all_triggers(solution_concept, form.players)) {
    incentives_.push_back(writer.write(trigger));
  }
  payoffs_.fill(objective_);
  for (const Leaf& leaf : form.leaves) {
    const Outcome& outcome = form.outcomes[leaf.outcome];
    const Index entry = entries.at(leaf.sequences);
    for (int player = 0; player < 2; ++player) {
      payoffs_[player][entry] += outcome.chance * outcome.payoffs[player];
    }
    if (!objective.empty()) objective_[entry] += outcome.chance * objective[leaf.outcome];
  }
}

Evaluation PlainEvaluator::evaluate(std::span<const double> plan) const {
  const auto expected = [&](const std::vector<double>& values) {
    return std::inner_product(values.begin(), values.end(), plan.begin(), 0.0);
  };
  Evaluation result{0, {expected(payoffs_[0]), expected(payoffs_[1])}, expected(objective_)};
  for (const Incentive& incentive : incentives_) {
    result.violation = std::max(result.violation, incentive.best_gain(plan));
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
