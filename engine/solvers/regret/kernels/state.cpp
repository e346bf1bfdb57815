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
    : players_(game.players()), measures_(game.measures), has_objective_(!game.objective.empty()) {
  for (std::vector<double>& measure : measures_) {
    for (std::size_t outcome = 0; outcome < measure.size(); ++outcome)
      measure[outcome] *= game.chance(outcome);
  }
  values_.resize(game.outcome_count() * (players_ + 1));
  for (std::size_t outcome = 0; outcome < game.outcome_count(); ++outcome) {
    const double chance = game.chance(outcome);
    // Scaled, the payoffs of an impossible leaf might overflow.
    if (chance == 0) continue;
    double* const own = &values_[outcome * (players_ + 1)];
    for (int player = 0; player < game.players(); ++player)
      own[player] = chance * scaling.players[player].to_kernel(game.payoff(outcome, player));
    if (has_objective_) own[players_] = chance * scaling.objective.to_kernel(game.objective[outcome]);
  }
}

OutcomeValues OutcomeValues::of_chances(const CompiledGame& game) {
  const Scaling::Affine one{.kept = {1, 1}};
  Scaling ones{{}, one};
  ones.players.fill(one);
  return {game, ones};
}

}  // namespace correq
