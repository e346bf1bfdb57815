#include "judge/criteria/clipping.h"

#include <algorithm>

namespace correq {
namespace {

template <class Chance, class Payoff>
Clipping clip_outcomes(std::size_t outcomes, const Chance& chance, const Payoff& payoff,
                       const std::vector<double>& objective, const Scales& scales) {
  Clipping clipping;
  // The largest share of a range that is kept.
  double kept_share = 0;
  for (int player = 0; player < scales.players(); ++player) {
    const PayoffScale& scale = scales.player(player);
    const Interval kept = clipping.players.emplace_back(scale.clipped());
    if (kept.low > scale.interval().low)
      kept_share = std::max(kept_share, kept.width() / scale.interval().width());
  }
  Interval ordinary{HUGE_VAL, -HUGE_VAL};
  for (std::size_t outcome = 0; kept_share > 0 && outcome < outcomes; ++outcome) {
    bool is_ordinary = chance(outcome) > 0;
    for (int player = 0; player < scales.players(); ++player)
      is_ordinary = is_ordinary && payoff(outcome, player) >= clipping.players[player].low;
    const double value = objective.empty() ? 0 : objective[outcome];
    if (is_ordinary) ordinary = {std::min(ordinary.low, value), std::max(ordinary.high, value)};
  }
  if (ordinary.low > ordinary.high) return {};
  const Interval all = scales.objective().interval();
  // An objective that seeks the clipped leaves stays more tempting than in proportion, so that prices which
  // deter it here do so in the true game too.
  const double temptation = std::max(ordinary.width(), 2 * kept_share * (all.high - ordinary.high));
  clipping.objective = {std::max(all.low, ordinary.low - ordinary.width()),
                        std::min(all.high, ordinary.high + temptation)};
  return clipping;
}

}  // namespace

Clipping clip_far_payoffs(const std::vector<Outcome>& outcomes, const std::vector<double>& objective,
                          const Scales& scales) {
  return clip_outcomes(
      outcomes.size(), [&](std::size_t outcome) { return outcomes[outcome].chance; },
      [&](std::size_t outcome, int player) { return outcomes[outcome].payoffs[player]; }, objective, scales);
}

Clipping clip_far_payoffs(const GameForm& form, const Scales& scales) {
  return clip_outcomes(
      form.outcome_count(), [&](std::size_t outcome) { return form.chances[outcome]; },
      [&](std::size_t outcome, int player) { return form.payoff(outcome, player); }, form.objective, scales);
}

}  // namespace correq
