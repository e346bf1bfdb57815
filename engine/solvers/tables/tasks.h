#pragma once

#include "base/parallel_for.h"
#include "base/work.h"

namespace correq {

/// Calls `body(task)` for each number below `count`: in parallel, if all together are `work` enough to pay
/// for that.
template <class Body>
void run_tasks(std::size_t count, Work work, const Body& body) {
  constexpr Work kLeastParallelWork = 100'000;
  if (count > 1 && work >= kLeastParallelWork) return parallel_for(std::size_t{0}, count, body);
  for (std::size_t task = 0; task < count; ++task) body(task);
}

}  // namespace correq
