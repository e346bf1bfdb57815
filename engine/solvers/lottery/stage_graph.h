#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "base/poll.h"

namespace correq {

/// One iteration as a oneTBB flow graph. A stage starts once those that it reads from have ended, and spreads
/// its parts over the threads. Parts write to different places, so the result does not depend on their order.
class StageGraph {
 public:
  using Stage = std::size_t;

  StageGraph();
  ~StageGraph();

  /// `work` is that of all parts together, in about nanoseconds.
  Stage add(std::size_t parts, double work, std::function<void(std::size_t part)> body,
            std::vector<Stage> after = {});

  /// Runs in the calling arena, which must be the same every time. Little work stays on the calling thread.
  void run(const Poll& poll);

  double work() const { return work_; }

 private:
  struct Task {
    std::size_t parts = 0;
    std::function<void(std::size_t)> body;
    std::vector<Stage> after;
  };
  struct Flow;

  std::vector<Task> tasks_;
  double work_ = 0;
  std::unique_ptr<Flow> flow_;
};

}  // namespace correq
