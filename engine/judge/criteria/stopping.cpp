#include "judge/criteria/stopping.h"

namespace correq {

std::optional<Status> should_stop(const Limits& limits, const Measurements& measured) {
  if (measured.is_infeasible) return Status::kInfeasible;
  if (measured.plan && measured.plan->passes()) return Status::kConverged;
  if (measured.is_stalled) {
    const bool is_unproven = measured.has_searched && measured.plan && measured.plan->is_equilibrium();
    return is_unproven ? Status::kUnproven : Status::kStalled;
  }
  if (limits.iterations && measured.iteration >= *limits.iterations) return Status::kIterationLimit;
  if (measured.is_asked_to_stop) return Status::kInterrupted;
  if (limits.seconds && measured.seconds + measured.seconds_to_finish >= *limits.seconds)
    return Status::kTimeLimit;
  return std::nullopt;
}

}  // namespace correq
