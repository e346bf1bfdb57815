#pragma once

#include "judge/criteria/selection.h"
#include "judge/criteria/shadow_prices.h"
#include "run/methods/candidate.h"
#include "run/problem/problem.h"

namespace correq {

/// A plan or a lottery, judged in double precision from the game's own payoffs.
struct Solution : Assessment {
  Candidate candidate{};
  ByUnit stakes{};
  std::uint64_t digest = 0;
  /// The candidate's, if it has one.
  std::shared_ptr<const Lottery> lottery{};
  std::optional<FullGains> full_gains{};
  /// For each of the goal's conditions; see `slacks_of`.
  std::vector<double> slacks{};

  double error() const { return solution_error(evaluation, bound); }
};

/// Whether one of a thinning series of numbers, four to each doubling, lies among the last `span` iterations.
bool passes_milestone(std::int64_t iteration, std::int64_t span = 1);

/// A tenth of them. Violations buy objective, so an answer that only just passes can score above the optimum.
Tolerances strict_tolerances(Tolerances tolerances);

/// Judges any method's plans alike. Problem and supervisor must outlive it.
class Referee {
 public:
  Referee(const Problem& problem, const Accuracy& accuracy, Supervisor& supervisor);

  const Accuracy& accuracy() const { return accuracy_; }
  const Scales& scales() const { return *scales_; }
  bool has_objective() const { return problem_.traits.has_objective; }
  /// With an objective: the most that any distribution scores.
  double highest_score() const;

  /// Whether the estimate is good enough to pay for judging, which costs many iterations. It depends on its
  /// arguments alone, so that a resumed run ends where an unbroken one does.
  bool is_promising(const Candidate& candidate, const Standing& standing) const;

  /// What its estimate says. Only judging settles the default tolerances.
  Assessment expect(const Candidate& candidate, std::optional<double> bound) const {
    return expect(candidate, bound, scales_->is_badly_scaled());
  }
  /// With the least that those can be, or else the most.
  Assessment expect(const Candidate& candidate, std::optional<double> bound, bool takes_least) const;

  Solution judge(const Candidate& candidate, std::optional<double> bound) const;

 private:
  Tolerances tolerances_at(const ByUnit& baselines, const ByUnit& spreads, double objective) const;
  /// The default for its gap.
  double team_tolerance(double usual, const ByUnit& baselines, double guarantee) const;

  const Problem& problem_;
  Accuracy accuracy_;
  std::shared_ptr<const Scales> scales_;
  std::optional<Selector> selector_;
  Supervisor& supervisor_;
};

}  // namespace correq
