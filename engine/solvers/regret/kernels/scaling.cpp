#include "solvers/regret/kernels/scaling.h"

#include "judge/criteria/clipping.h"

namespace correq {
namespace {

Scaling::Affine fitted(Interval range) {
  return {range.low + range.width() / 2, range.width() > 0 ? range.width() : 1, range};
}

template <class Counts>
Scaling fitted_to(const CompiledGame& game, const Counts& counts) {
  std::array<Interval, 3> ranges;
  ranges.fill({HUGE_VAL, -HUGE_VAL});
  for (std::size_t i = 0; i < game.form.outcomes.size(); ++i) {
    const Outcome& outcome = game.form.outcomes[i];
    if (!counts(outcome)) continue;
    const std::array values{outcome.payoffs[0], outcome.payoffs[1],
                            game.objective.empty() ? 0 : game.objective[i]};
    for (std::size_t unit = 0; unit < ranges.size(); ++unit)
      ranges[unit] = {std::min(ranges[unit].low, values[unit]), std::max(ranges[unit].high, values[unit])};
  }
  return {{fitted(ranges[0]), fitted(ranges[1])}, fitted(ranges[2])};
}

}  // namespace

Scaling Scaling::centered(const CompiledGame& game) {
  return fitted_to(game, [](const Outcome& outcome) { return outcome.chance > 0; });
}

Scaling Scaling::with_impossible_leaves(const CompiledGame& game) {
  return fitted_to(game, [](const Outcome&) { return true; });
}

std::optional<Scaling> Scaling::clipped(const CompiledGame& game, const Scales& scales) {
  const Clipping clipping = clip_far_payoffs(game.form.outcomes, game.objective, scales);
  if (!clipping.is_active()) return std::nullopt;
  return Scaling{{fitted(clipping.players[0]), fitted(clipping.players[1])}, fitted(clipping.objective)};
}

Scaling Scaling::around(const ByUnit& centers) const {
  return {{{{centers.players[0], players[0].scale}, {centers.players[1], players[1].scale}}},
          {centers.objective, objective.scale}};
}

}  // namespace correq
