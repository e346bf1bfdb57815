#pragma once

#include "run/spread/crew.h"

namespace correq {

MakeOrder make_order(Index number, const ExecutorSettings& settings);

/// An executor of the trunk, and on each rank one of its branches, with that number. It keeps the crew alive.
std::unique_ptr<Executor> make_spread_executor(std::shared_ptr<Crew> crew, Index number,
                                               const CompiledGame& trunk, const ExecutorSettings& settings,
                                               Workers& workers);

}  // namespace correq
