#include "run/queries/folder_status.h"

#include <cmath>

#include "base/system/file_reading.h"
#include "base/system/heartbeat.h"
#include "run/store/metrics_tail.h"
#include "run/store/run_folder.h"

namespace correq {
namespace {

void take_figures(const Progress& latest, RunStatus& run) {
  run.iteration = latest.iteration;
  run.seconds = latest.seconds;
  run.violation = latest.violation;
  run.gap.reset();
  if (latest.objective && latest.bound) run.gap = std::abs(*latest.bound - *latest.objective);
}

void take_metrics(const RunFiles& names, RunStatus& run) {
  const std::vector<Progress> rows = read_metrics_tail(names.metrics());
  if (rows.empty()) return;
  take_figures(rows.back(), run);
  const Progress first = rows.size() > 1 ? rows.front() : Progress{};
  if (const double seconds = rows.back().seconds - first.seconds; seconds > 0) {
    run.iterations_per_second = static_cast<double>(rows.back().iteration - first.iteration) / seconds;
  }
}

void take_result(const Result& result, RunStatus& run) {
  run.state = RunState::kFinished;
  run.status = result.status;
  if (result.digest.empty()) return;
  take_figures({Phase::kSolving, result.iterations, result.solve_seconds, result.violation, result.objective,
                result.bound},
               run);
}

// A run starts its heartbeat before its log, and writes its result before its heartbeat ends. Looking in this
// order, one that starts or ends meanwhile is not taken for dead.
RunStatus look_at_run(const RunFiles& names) {
  RunStatus run{names.folder.string()};
  const bool is_started = names.is_started();
  const std::optional<Owner> owner = read_owner(names.folder);
  take_metrics(names, run);
  if (owner && owner->is_alive) {
    run.state = RunState::kRunning;
  } else if (const std::optional<Result> result = names.read_result()) {
    take_result(*result, run);
  } else if (is_started || owner) {
    run.state = RunState::kDead;
  } else {
    run.error = names.read_refusal();
    run.state = run.error.empty() ? RunState::kPending : RunState::kRefused;
  }
  if (run.iteration && run.status != Status::kConverged) run.outlook = names.read_outlook();
  if (owner && owner->process > 0 && run.state != RunState::kFinished) {
    run.host = owner->host;
    run.process = owner->process;
  }
  std::optional<FilePiece> checkpoint = read_piece(names.checkpoint(), 0, 0);
  if (!checkpoint) checkpoint = read_piece(names.previous_checkpoint(), 0, 0);
  if (checkpoint) run.checkpoint_age_seconds = checkpoint->age();
  return run;
}

}  // namespace

FolderStatus read_status(const std::filesystem::path& folder, std::exception_ptr& failure) {
  FolderStatus status{folder.string()};
  const auto attempt = [&](const std::filesystem::path& run, const auto& look) {
    try {
      look();
    } catch (const std::runtime_error& error) {
      status.runs.push_back({.folder = run.string(), .error = error.what()});
      if (!failure) failure = std::current_exception();
    }
  };
  attempt(folder, [&] {
    const std::vector<std::filesystem::path> runs = numbered_runs(folder);
    status.is_sweep = !runs.empty();
    for (const std::filesystem::path& run : runs) {
      attempt(run, [&] {
        status.runs.push_back(is_present(run) ? look_at_run({run})
                                              : RunStatus{run.string(), RunState::kPending});
      });
    }
    if (status.is_sweep) return;
    const RunFiles names{folder};
    // A run that is still copying its game has no config yet.
    if (!read_owner(folder) && !is_present(names.refusal())) names.refuse_unless_run();
    status.runs.push_back(look_at_run(names));
  });
  return status;
}

}  // namespace correq
