// What `correq status` prints. See docs/guide/runs.md.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "correq/solve.h"
#include "results/present/outlook.h"

namespace correq {

/// In the order in which they speak for a whole sweep.
enum class RunState { kRunning, kUnknown, kDead, kPending, kRefused, kFinished };

struct RunStatus {
  std::string folder;
  RunState state = RunState::kUnknown;
  /// How a finished run ended.
  std::optional<Status> status{};
  std::optional<std::int64_t> iteration{};
  std::optional<double> violation{};
  /// Between the objective and its bound.
  std::optional<double> gap{};
  std::optional<double> iterations_per_second{};
  std::optional<double> checkpoint_age_seconds{};
  /// Of the process that is at work, or that died at it.
  std::string host{};
  std::optional<int> process{};
  /// Why the run was refused, or why its state is unknown.
  std::string error{};
  /// Spent solving.
  std::optional<double> seconds{};
  /// Unless it has converged.
  std::optional<Outlook> outlook{};
};

/// One folder that was asked about.
struct FolderStatus {
  std::string folder;
  bool is_sweep = false;
  /// Exactly one, unless it is a sweep.
  std::vector<RunStatus> runs{};
};

/// A sweep has a row of its own, which counts its pending runs in place of listing them.
std::string status_report(std::span<const FolderStatus> folders);
std::string status_json(std::span<const FolderStatus> folders);

}  // namespace correq
