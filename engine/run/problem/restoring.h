#pragma once

#include "run/problem/problem.h"

namespace correq {

inline constexpr const char* kTraitsSection = "traits";

/// Gives a problem that has its source and goal the forms and the traits of a checkpoint. Throws as
/// CheckpointReader does.
void restore_forms(Problem& problem, const Options& options, Supervisor& supervisor,
                   const std::filesystem::path& checkpoint);

}  // namespace correq
