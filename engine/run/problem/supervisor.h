#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <stdexcept>

#include "base/admit.h"
#include "base/poll.h"
#include "base/system/memory_budget.h"
#include "base/system/stopwatch.h"
#include "base/system/workers.h"
#include "correq/solve.h"
#include "judge/criteria/stopping.h"
#include "run/problem/team.h"

namespace correq {

/// Abandons work that has nothing to save.
class CORREQ_PUBLIC Stopped : public std::runtime_error {
 public:
  explicit Stopped(Status reason) : std::runtime_error("stopped before the work was done"), status(reason) {}

  Status status;
};

/// What every long computation needs: its threads, its limits of time and memory, and the caller's hooks.
class Supervisor {
 public:
  /// The time limit counts from here.
  Supervisor(const Options& options, Hooks hooks, MachineShare share = {});
  /// For the first rank of a team, which may be null.
  Supervisor(const Options& options, Hooks hooks, Team* team);

  Team* team() const { return team_; }

  const std::shared_ptr<Workers>& shared_workers() const { return workers_; }
  Workers& workers() const { return *workers_; }
  const MemoryBudget& memory() const { return memory_; }
  bool remembers() const { return remembers_; }
  double seconds() const { return watch_.seconds(); }

  /// The time and any stop request, for `should_stop`.
  Measurements measure();

  /// For work that has nothing to show until it ends. Throws Stopped, or LimitError once the process is about
  /// to outgrow its memory. Valid while this lives.
  Poll poll();

  /// Throws LimitError unless there is room for `task` to take so many more bytes. Valid while this lives.
  Admit admit(const char* task) const {
    return [this, task](std::uint64_t bytes) { memory_.admit(task, static_cast<double>(bytes)); };
  }

  /// For work that ends in a plan. It throws Stopped only if a reason to stop has stood for most of a second,
  /// and never after `protect_work`.
  const Poll& patient_poll() const { return patient_poll_; }

  /// From now on there is work that only a checkpoint can save.
  void protect_work() { is_protected_ = true; }

  /// The part of `poll` that watches the memory.
  void watch_memory();

  void notice(const std::string& message) const;
  void report(const Progress& progress) const;
  /// Tells a second pair of hooks of all notices and progress.
  void copy_to(Hooks listener) { listener_ = std::move(listener); }

 private:
  /// True for one caller every few milliseconds.
  bool is_time_to_look(std::atomic<double>& next_look) const;
  void stop_if_overdue();

  Team* team_ = nullptr;
  Stopwatch watch_;
  std::optional<double> time_limit_;
  bool remembers_;
  Hooks hooks_;
  Hooks listener_;
  MemoryBudget memory_;
  std::shared_ptr<Workers> workers_;
  std::mutex asking_;
  std::optional<double> asked_at_;
  std::atomic<double> next_look_ = 0;
  std::atomic<double> next_memory_look_ = 0;
  std::atomic<bool> is_protected_ = false;
  Poll patient_poll_ = [this] { stop_if_overdue(); };
};

}  // namespace correq
