#pragma once

#include "results/explain/explanation.h"
#include "run/solve/run.h"

namespace correq {

inline constexpr std::size_t kUsualTop = 10;

/// The equilibrium must exist. Of `resources`, the threads and the limit of memory count.
Explanation explain(const Equilibrium& found, std::size_t top = kUsualTop, const Options& resources = {},
                    const Hooks& hooks = {});

/// The same for a run's latest checkpoint.
Explanation explain_run(const std::filesystem::path& folder, std::size_t top = kUsualTop,
                        const Options& resources = {}, const Hooks& hooks = {});

}  // namespace correq
