#pragma once

#include <functional>
#include <memory>

#include "base/parallel_for.h"
#include "base/system/workers.h"
#include "solvers/regret/kernels/schedule.h"

namespace correq {

/// A whole task has one step. Any other has one before all its children's steps, and one after them.
enum class Step : std::uint8_t { kWhole, kDown, kUp };

/// A oneTBB flow graph of a schedule's steps, built once and run for every pass. Each task stays on one NUMA
/// node, so that its memory does.
class TaskGraph {
 public:
  using Body = std::function<void(Index task, Step step)>;

  TaskGraph(const Schedule& schedule, Workers& workers);
  ~TaskGraph();

  /// If a step throws, the later ones are skipped and the exception reaches the caller.
  void run(const Body& body);

 private:
  class Graphs;
  std::unique_ptr<Graphs> graphs_;
};

/// `seconds[task]` has the time of its whole or down step, then that of its up step.
Parallelism parallelism(const Schedule& schedule, std::span<const std::array<double, 2>> seconds);

}  // namespace correq
