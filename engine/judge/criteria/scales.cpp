#include "judge/criteria/scales.h"

namespace correq {

Scales::Scales(const std::vector<Outcome>& outcomes, const std::vector<double>& objective,
               std::optional<PlayerValues> weights)
    : players_{PayoffScale(outcomes, 0), PayoffScale(outcomes, 1)},
      objective_(outcomes, objective),
      weights_(weights) {}

Scales::Scales(const GameForm& form, std::optional<PlayerValues> weights)
    : objective_(form.chances, form.objective), weights_(weights) {
  for (int player = 0; player < form.player_count(); ++player)
    players_.emplace_back(form.chances, form.payoffs_of(player));
}

ByUnit Scales::baselines(const Evaluation& evaluation) const {
  ByUnit baselines{PlayerValues::filled(players()), objective_.baseline(evaluation.objective)};
  for (int player = 0; player < players(); ++player)
    baselines.players[player] = players_[player].baseline(evaluation.payoffs[player]);
  return baselines;
}

ByUnit Scales::stakes(const ByUnit& baselines, const ByUnit& spreads) const {
  ByUnit stakes{PlayerValues::filled(players())};
  for (int player = 0; player < players(); ++player) {
    stakes.players[player] = players_[player].stake(baselines.players[player], spreads.players[player]);
    // Not the weighted sum's own stake: where the payoffs cancel, that would be only their rounding.
    if (weights_)
      stakes.objective = std::max(stakes.objective, std::abs((*weights_)[player]) * stakes.players[player]);
  }
  if (!weights_) stakes.objective = objective_.stake(baselines.objective, spreads.objective);
  return stakes;
}

double Scales::maxmin_stake(const ByUnit& baselines, const ByUnit& spreads) const {
  const PlayerValues own = stakes(baselines, spreads).players;
  const double least = std::ranges::min(baselines.players);
  double narrowest = HUGE_VAL;
  for (int player = 0; player < players(); ++player) {
    const double stake = std::max(own[player], baselines.players[player] - least);
    if (stake > 0) narrowest = std::min(narrowest, stake);
  }
  // A bound carries the rounding of the widest payoffs.
  return std::isfinite(narrowest) ? std::clamp(1e-5 * std::ranges::max(own), narrowest, 1e3 * narrowest) : 0;
}

double Scales::objective_rounding(const ByUnit& baselines) const {
  double size = std::abs(baselines.objective);
  for (int player = 0; weights_ && player < players(); ++player)
    size += std::abs((*weights_)[player] * baselines.players[player]);
  return 2 * std::numeric_limits<double>::epsilon() * size;
}

}  // namespace correq
