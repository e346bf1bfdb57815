#pragma once

#include "solvers/regret/kernels/anchored_kernels.h"
#include "solvers/regret/kernels/kernels.h"
#include "solvers/regret/kernels/schedule.h"

namespace correq {

/// Where each field begins, or null for one that is not kept.
template <class Real>
using WholeFields = std::array<Real*, kFieldCount>;

/// A schedule's shared buffer: the frame and the mailboxes of each task that is not whole, as either kind of
/// pass lays them out.
template <class Real>
struct SharedFrames {
  const CompiledGame& game;
  const Schedule& schedule;
  Real* numbers = nullptr;

  const Routine& routine_of(const Task& task) const {
    return game.classes[schedule.batches[task.batch].shard_class].routine;
  }
  std::size_t width_of(const Task& task) const { return schedule.batches[task.batch].width; }

  Frame<Real> frame(const Task& task) const {
    return Frame<Real>::at(numbers + task.frame, routine_of(task), width_of(task));
  }

  // A pass returns either entries or cells, so they share the positions.
  Frame<Real> mailbox(const Task& task, std::size_t link) const {
    Real* const summary = numbers + task.mailboxes[link];
    Real* const ports = summary + std::size_t{kSummarySize} * width_of(task);
    return {summary, ports, ports, ports + routine_of(task).ports[link].cells.size() * width_of(task)};
  }

  Planes<Real> planes(const Task& task) const {
    return {numbers + task.frame, routine_of(task).entries, routine_of(task).cells, width_of(task)};
  }

  Planes<Real> mailbox_planes(const Task& task, std::size_t link) const {
    const Routine::Ports& ports = routine_of(task).ports[link];
    return {numbers + task.mailboxes[link], ports.entries.size(), ports.cells.size(), width_of(task)};
  }
};

}  // namespace correq
