// The two sides of a team's answer may come from different methods and moments.
#pragma once

#include "run/methods/method.h"
#include "solvers/teams/side_lottery.h"

namespace correq {

/// The best lottery so far of each side.
inline TeamAnswer best_team_answer(const Job& job) {
  const Solution* const leader = job.best.leader();
  return leader != nullptr ? *leader->lottery->teams : first_actions(*job.problem.teams);
}

inline std::shared_ptr<const Lottery> lottery_of(TeamAnswer answer) {
  return std::make_shared<const Lottery>(Lottery{{}, std::make_shared<const TeamAnswer>(std::move(answer))});
}

inline Candidate candidate_of(TeamAnswer answer, const Job& job) {
  return candidate_of(lottery_of(std::move(answer)), job.problem.players());
}

}  // namespace correq
