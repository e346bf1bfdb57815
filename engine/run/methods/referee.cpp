#include "run/methods/referee.h"

#include <bit>
#include <limits>

#include "run/methods/judging.h"

namespace correq {

bool passes_milestone(std::int64_t iteration, std::int64_t span) {
  const int bits = static_cast<int>(std::bit_width(static_cast<std::uint64_t>(iteration)));
  return iteration % (std::int64_t{1} << std::max(bits - 3, 0)) < span;
}

Tolerances strict_tolerances(Tolerances tolerances) {
  constexpr double kStrictShare = 0.1;
  for (double& tolerance : tolerances.triggers) tolerance *= kStrictShare;
  for (double& tolerance : tolerances.conditions) tolerance *= kStrictShare;
  tolerances.gap *= kStrictShare;
  return tolerances;
}

Referee::Referee(const Problem& problem, const Accuracy& accuracy, Supervisor& supervisor)
    : problem_(problem), accuracy_(accuracy), scales_(problem.scales), supervisor_(supervisor) {
  if (problem.goal.selects()) selector_.emplace(shape_of(*problem.form), problem.goal);
}

double Referee::highest_score() const {
  if (!selector_) return scales_->objective().interval().high;
  double widest = 0;
  for (int player = 0; player < scales_->players(); ++player) {
    const ByStrategy& repeats = problem_.goal.repeats;
    widest = std::max(widest, scales_->player(player).interval().width() /
                                  (repeats.empty() ? 1 : std::min(1.0, std::ranges::min(repeats[player]))));
  }
  return selector_->best_score(std::vector<double>(selector_->weights().size())) +
         problem_.goal.epsilon_price * widest;
}

Tolerances Referee::tolerances_at(const ByUnit& baselines, const ByUnit& spreads, double objective) const {
  const bool is_given = accuracy_.triggers && accuracy_.gap;
  Tolerances tolerances =
      tolerances_of(accuracy_, is_given ? baselines : scales_->stakes(baselines, spreads));
  if (!accuracy_.gap) {
    tolerances.gap = problem_.teams ? team_tolerance(tolerances.gap, baselines, objective)
                                    : std::max(tolerances.gap, scales_->objective_rounding(baselines));
  }
  if (selector_) tolerances.gap = selector_->gap_tolerance(accuracy_, objective);
  if (problem_.goal.is_maxmin && !accuracy_.gap) {
    tolerances.gap = std::max(accuracy_.share * scales_->maxmin_stake(baselines, spreads),
                              4 * std::numeric_limits<double>::epsilon() * std::abs(objective));
  }
  add_condition_tolerances(problem_.goal, accuracy_, tolerances);
  return tolerances;
}

double Referee::team_tolerance(double usual, const ByUnit& baselines, double guarantee) const {
  // Poor lotteries can stumble on far payoffs that the best ones avoid. So those count in full only as far as
  // they move the value.
  constexpr double kShareOfFarPayoffs = 1e-4;
  const double calm =
      std::max(scales_->stakes(baselines, {PlayerValues::filled(scales_->players())}).objective,
               std::abs(guarantee - baselines.objective));
  if (scales_->objective().is_badly_scaled())
    usual = std::clamp(accuracy_.share * calm, kShareOfFarPayoffs * usual, usual);
  // Each side is rounded outward, once for every member.
  const auto roundings = static_cast<double>(1 + problem_.goal.team.size());
  return std::max(
      {usual, roundings * scales_->objective_rounding(baselines), problem_.teams->rounding_at(guarantee)});
}

bool Referee::is_promising(const Candidate& candidate, const Standing& standing) const {
  const bool needs_whole_gains = accuracy_.whole_gain || !accuracy_.triggers;
  if (!candidate.is_fresh || (needs_whole_gains && !standing.checked_every)) return false;
  const ByUnit baselines = scales_->baselines(candidate.estimate);
  const auto passes_with_spread = [&](double spread) {
    const Assessment hoped{
        candidate.estimate, candidate.knows_objective ? standing.hoped_bound : std::nullopt,
        candidate.estimate.excess - 8 * standing.rounding,
        tolerances_at(baselines, {PlayerValues::filled(scales_->players(), spread), spread},
                      candidate.estimate.objective)};
    // What may pass by rounding alone is tried at checks only.
    return hoped.passes(standing.checked_every ? 0 : standing.rounding);
  };
  // Only judging shows the spread. A plan that needs a wide one to pass is tried now and then.
  if (!passes_with_spread(HUGE_VAL)) return false;
  return !standing.checked_every || passes_milestone(standing.iteration, *standing.checked_every) ||
         passes_with_spread(0);
}

Assessment Referee::expect(const Candidate& candidate, std::optional<double> bound, bool takes_least) const {
  const double spread = takes_least ? 0 : HUGE_VAL;
  return {candidate.estimate, candidate.knows_objective ? bound : std::nullopt, candidate.estimate.excess,
          tolerances_at(scales_->baselines(candidate.estimate),
                        {PlayerValues::filled(scales_->players(), spread), spread},
                        candidate.estimate.objective)};
}

Solution Referee::judge(const Candidate& candidate, std::optional<double> bound) const {
  ByUnit baselines = scales_->baselines(candidate.estimate);
  const std::shared_ptr<const Lottery> lottery = candidate.lottery ? candidate.lottery() : nullptr;
  const Poll& poll = supervisor_.patient_poll();
  const auto judge_around = [&](const ByUnit& centers, bool needs_stakes) {
    return lottery ? judge_answer(problem_, *lottery, centers, poll)
                   : judge_answer(problem_, candidate, centers, needs_stakes, poll);
  };
  Judgement judged;
  std::vector<double> measured;
  supervisor_.workers().execute([&] {
    judged = judge_around(baselines, !accuracy_.triggers || !accuracy_.gap);
    const ByUnit found =
        scales_->baselines({.payoffs = judged.means.players, .objective = judged.means.objective});
    if (found.players != baselines.players || found.objective != baselines.objective)
      judged = judge_around(baselines = found, true);
    measured =
        lottery ? measure_answer(problem_, *lottery, poll) : measure_answer(problem_, candidate.plan, poll);
  });
  hold_to_rows(problem_.goal, measured, judged);
  Solution solution{{judged, bound, 0, tolerances_at(baselines, judged.spreads, judged.objective),
                     candidate.is_doubtful && !accuracy_.triggers},
                    candidate,
                    scales_->stakes(baselines, judged.spreads),
                    judged.digest,
                    lottery,
                    judged.full_gains,
                    slacks_of(problem_.goal, judged.payoffs, measured)};
  // The solver may change the lottery that the candidate reads.
  if (lottery) solution.candidate.lottery = [lottery = solution.lottery] { return lottery; };
  if (candidate.exact.empty() || accuracy_.triggers || solution.passes()) return solution;

  // The proof is about the payoffs as written. Here they are doubles, which may have lost digits that count.
  for (int player = 0; player < scales_->players(); ++player) {
    const double lost = 2 * std::numeric_limits<double>::epsilon() * std::abs(baselines.players[player]);
    solution.tolerances.triggers[player] = std::max(solution.tolerances.triggers[player], lost);
    if (auto& whole = solution.tolerances.whole_gains; whole && !accuracy_.whole_gain)
      (*whole)[player] = std::max((*whole)[player], kWholeGainFactor * lost);
  }
  return solution;
}

}  // namespace correq
