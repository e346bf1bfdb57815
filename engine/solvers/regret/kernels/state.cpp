#include "solvers/regret/kernels/state.h"

#include <algorithm>

namespace correq {

std::size_t slot_count(const CompiledGame& game, Index shard_class, Domain domain) {
  const Routine& routine = game.classes[shard_class].routine;
  switch (domain) {
    case Domain::kShares:
      return routine.shares();
    case Domain::kReplies:
      return routine.replies;
    case Domain::kTriggers:
      return routine.triggers;
    case Domain::kPayoffs:
      break;
  }
  return routine.payoff_owners.size() +
         ((game.objective.empty() ? 0 : 1) + game.measures.size()) * routine.leaf_entries.size();
}

OutcomeValues::OutcomeValues(const CompiledGame& game, const Scaling& scaling)
    : measures_(game.measures), has_objective_(!game.objective.empty()) {
  for (std::vector<double>& measure : measures_) {
    for (std::size_t outcome = 0; outcome < measure.size(); ++outcome)
      measure[outcome] *= game.form.outcomes[outcome].chance;
  }
  values_.reserve(game.form.outcomes.size());
  for (const auto& [chance, payoffs] : game.form.outcomes) {
    // Scaled, the payoffs of an impossible leaf might overflow.
    if (chance == 0) {
      values_.emplace_back();
      continue;
    }
    const double objective = has_objective_ ? scaling.objective.to_kernel(game.objective[values_.size()]) : 0;
    values_.push_back({chance * scaling.players[0].to_kernel(payoffs[0]),
                       chance * scaling.players[1].to_kernel(payoffs[1]), chance * objective});
  }
}

OutcomeValues OutcomeValues::of_chances(const CompiledGame& game) {
  const Scaling::Affine one{.kept = {1, 1}};
  return {game, {{one, one}, one}};
}

}  // namespace correq
