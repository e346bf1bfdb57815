#pragma once

#include "correq/solve.h"
#include "judge/criteria/tolerances.h"
#include "judge/verify/verify.h"

namespace correq {

/// A verdict, beside the tolerances that it was held to.
struct Verification {
  Verdict verdict;
  Assessment assessment;
  std::vector<Requirement> conditions{};

  bool passed() const {
    const std::optional<TeamVerdict>& team = verdict.team;
    return team ? team->guarantee >= team->claimed.value_or(-HUGE_VAL) - assessment.tolerances.gap
                : assessment.passes();
  }

  /// The trigger to show: the worst of all, unless only other players' exceed their tolerances.
  const std::optional<WorstTrigger>& telling_trigger() const {
    if (verdict.team) return verdict.worst_trigger;
    int worst = -1;
    for (int player = 0; player < verdict.violations.players(); ++player) {
      const double violation = verdict.violations[player];
      if (violation > assessment.tolerances.triggers[player] &&
          (worst < 0 || violation > verdict.violations[worst]))
        worst = player;
    }
    return worst < 0 ? verdict.worst_trigger : verdict.worst_triggers[worst];
  }
};

}  // namespace correq
