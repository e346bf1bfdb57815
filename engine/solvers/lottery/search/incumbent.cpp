#include "solvers/lottery/search/incumbent.h"

#include <algorithm>
#include <vector>

#include "solvers/lottery/plain_judge.h"

namespace correq {
namespace {

constexpr double kStrictShare = 0.1;

// In tolerances of the gap: what a lottery that only just passes may owe to its violations.
constexpr double kHandicap = 100;

double median_of(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

Tolerances tightened(Tolerances tolerances) {
  for (double& tolerance : tolerances.triggers) tolerance *= kStrictShare;
  tolerances.gap *= kStrictShare;
  return tolerances;
}

}  // namespace

Incumbent::Incumbent(const GameForm& form, Concept solution_concept, const Accuracy& accuracy,
                     const Poll& poll)
    : form_(form), concept_(solution_concept), accuracy_(accuracy), poll_(poll), scales_(form) {
  const PlayerValues zeros = PlayerValues::filled(form.player_count());
  Evaluation typical{0, zeros, median_of(form.objective)};
  for (int player = 0; player < form.player_count(); ++player)
    typical.payoffs[player] = median_of(form.payoffs_of(player));
  baselines_ = scales_.baselines(typical);
  stakes_ = scales_.stakes(baselines_, {zeros});
}

void Incumbent::consider(Lottery lottery, bool is_offered) {
  if (lottery.profiles.empty()) return;
  Judgement judged = judge_lottery(form_, concept_, lottery, baselines_, poll_);
  const ByUnit baselines = scales_.baselines(judged);
  if (baselines.players != baselines_.players || baselines.objective != baselines_.objective)
    judged = judge_lottery(form_, concept_, lottery, baselines, poll_);
  const ByUnit stakes = scales_.stakes(baselines, judged.spreads);
  const Tolerances tolerances = tolerances_of(accuracy_, stakes);

  const bool strict = Assessment{judged, {}, 0, tightened(tolerances)}.is_equilibrium();
  const bool passes = strict || (is_offered && Assessment{judged, {}, 0, tolerances}.is_equilibrium());
  Kept kept{std::make_shared<const Lottery>(std::move(lottery)), judged.objective,
            strict ? 0 : kHandicap * tolerances.gap};
  if ((passes && score(kept) > score(leader())) || (is_offered && !leader().lottery)) {
    baselines_ = baselines;
    stakes_ = stakes;
  }
  Kept& rival = is_offered ? offered_ : proposed_;
  if (passes && score(kept) > score(rival)) rival = std::move(kept);
}

double Incumbent::score(const Kept& kept) const {
  return kept.lottery ? std::min(kept.objective, 2 * bound_ - kept.objective) - kept.handicap : -HUGE_VAL;
}

Tolerances Incumbent::strict_tolerances() const { return tightened(tolerances_of(accuracy_, stakes_)); }

}  // namespace correq
