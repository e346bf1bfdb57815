#include "solvers/regret/kernels/scaling.h"

#include "judge/criteria/clipping.h"

namespace correq {
namespace {

Scaling::Affine fitted(Interval range) {
  return {range.low + range.width() / 2, range.width() > 0 ? range.width() : 1, range};
}

Scaling fitted_to(const CompiledGame& game, bool counts_impossible_leaves) {
  const auto fit = [&](const auto& value_of) {
    Interval range{HUGE_VAL, -HUGE_VAL};
    for (std::size_t outcome = 0; outcome < game.outcome_count(); ++outcome) {
      if (counts_impossible_leaves || game.chance(outcome) > 0)
        range = {std::min(range.low, value_of(outcome)), std::max(range.high, value_of(outcome))};
    }
    return fitted(range);
  };
  Scaling scaling;
  for (int player = 0; player < game.players(); ++player)
    scaling.players[player] = fit([&](std::size_t outcome) { return game.payoff(outcome, player); });
  scaling.objective =
      fit([&](std::size_t outcome) { return game.objective.empty() ? 0 : game.objective[outcome]; });
  return scaling;
}

}  // namespace

Scaling Scaling::centered(const CompiledGame& game) { return fitted_to(game, false); }

Scaling Scaling::with_impossible_leaves(const CompiledGame& game) { return fitted_to(game, true); }

std::optional<Scaling> Scaling::clipped(const CompiledGame& game, const Scales& scales) {
  const Clipping clipping = game.clipping(scales);
  if (!clipping.is_active()) return std::nullopt;
  Scaling scaling{{}, fitted(clipping.objective)};
  std::ranges::transform(clipping.players, scaling.players.begin(), fitted);
  return scaling;
}

Scaling Scaling::around(const ByUnit& centers) const {
  Scaling moved{{}, {centers.objective, objective.scale}};
  for (std::size_t player = 0; player < centers.players.size(); ++player)
    moved.players[player] = {centers.players[player], players[player].scale};
  return moved;
}

}  // namespace correq
