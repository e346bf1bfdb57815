#include "base/parallel_for.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <memory>

namespace correq {
namespace {

struct LoopTimer {
  const std::function<double()>& clock;
  // What the loops so far would have saved with a thread for each item.
  double saved = 0;

  void run(std::size_t count, const std::function<void(std::size_t, std::size_t)>& body) {
    double all = 0;
    double longest = 0;
    for (std::size_t item = 0; item < count; ++item) {
      const double start = clock() - saved;
      body(item, item + 1);
      const double chain = clock() - saved - start;
      all += chain;
      longest = std::max(longest, chain);
    }
    saved += all - longest;
  }
};

thread_local LoopTimer* loop_timer = nullptr;

}  // namespace

void parallel_ranges(std::size_t count, const std::function<void(std::size_t, std::size_t)>& body) {
  if (loop_timer != nullptr) return loop_timer->run(count, body);
  if (count == 1) return body(0, 1);
  tbb::task_group_context own(tbb::task_group_context::isolated);
  tbb::parallel_for(
      tbb::blocked_range<std::size_t>(0, count), [&](const auto& range) { body(range.begin(), range.end()); },
      own);
}

Parallelism time_loops(const std::function<void()>& work, const std::function<double()>& clock) {
  LoopTimer timer{clock};
  const std::unique_ptr<LoopTimer, void (*)(LoopTimer*)> timing(loop_timer = &timer,
                                                                [](LoopTimer*) { loop_timer = nullptr; });
  const double start = clock();
  work();
  const double all = clock() - start;
  return {all, all - timer.saved};
}

}  // namespace correq
