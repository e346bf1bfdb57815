#pragma once

#include "judge/criteria/scales.h"
#include "run/methods/solver.h"

namespace correq {

/// A plan or a lottery, judged in double precision from the game's own payoffs.
struct Solution : Assessment {
  Plan plan{};
  Field field = Field::kRegrets;
  ByUnit stakes{};
  std::uint64_t digest = 0;
  std::shared_ptr<const Lottery> lottery{};

  double error() const { return solution_error(evaluation, bound); }
};

/// Whether one of a thinning series of numbers, four to each doubling, lies among the last `span` iterations.
bool passes_milestone(std::int64_t iteration, std::int64_t span = 1);

/// A candidate that is this lottery, without an estimate.
Candidate candidate_of(std::shared_ptr<const Lottery> lottery, int players);

/// Judges any method's plans alike. Problem and supervisor must outlive it.
class Referee {
 public:
  Referee(const Problem& problem, const Accuracy& accuracy, Supervisor& supervisor);

  const Accuracy& accuracy() const { return accuracy_; }
  const Scales& scales() const { return scales_; }

  /// Whether the estimate is good enough to pay for judging, which costs many iterations. It depends on its
  /// arguments alone, so that a resumed run ends where an unbroken one does.
  bool is_promising(const Candidate& candidate, const Standing& standing) const;

  Solution judge(const Candidate& candidate, std::optional<double> bound) const;

 private:
  Tolerances tolerances_at(const ByUnit& baselines, const ByUnit& spreads) const;

  const Problem& problem_;
  Accuracy accuracy_;
  Scales scales_;
  Supervisor& supervisor_;
};

}  // namespace correq
