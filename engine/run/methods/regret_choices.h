// How regret minimisation begins on a job, and the memory that it takes. The problem must have its tape.
#pragma once

#include "run/methods/method.h"

namespace correq {

/// The stored state at the job's precision, or else a first one. Throws LimitError if it does not fit.
SolverState starting_state(const Job& job, const SolverState* stored);

/// The iteration after which the anchored rule takes over, if any.
std::optional<std::int64_t> anchoring_of(const Job& job);

/// For judging; with a state too; and the most over all later states. The last makes the tape.
double scratch_bytes(const Job& job);
double regret_bytes(const Job& job, const SolverState& state);
double peak_regret_bytes(const Job& job);

/// Empty if there is room, and else a notice of what is left out.
std::string lack_of_room(const Job& job, const std::string& task, double bytes);

}  // namespace correq
