#pragma once

#include "run/methods/referee.h"
#include "run/store/run_folder.h"

namespace correq {

struct Ending {
  Status status = Status::kStalled;
  /// Its plan keeps alive whatever it reads.
  Solution solution;
  /// As the last checkpoint has it, or would have.
  CheckpointHeader header;
  /// The job's own, unless another compiler had to step in.
  Problem problem{};
  /// Of the last step.
  News news{};
  bool is_doubtful = false;
};

/// Where a solve is saved, and what it goes on from. Without a folder nothing is saved.
struct Storage {
  RunFolder* folder = nullptr;
  Checkpoint checkpoint{};
  /// Called once the checkpoint has been read whole.
  std::function<void()> when_loaded = [] {};
};

/// Runs one method to its end. This is the one place that applies limits and stop requests to a solver, and
/// that judges, saves and reports its work. Throws Stopped if it has to end without a plan.
Ending drive(const Job& job, Method method, const Storage& storage = {});

/// Takes a job to its end by the checkpoint's method, or else by the one that suits it. Under method auto,
/// another takes over where that one fails. Throws as `drive` does.
Ending solve_job(const Job& job, const Storage& storage = {});

}  // namespace correq
