#pragma once

#include "run/solve/scheduler.h"
#include "run/store/metrics_file.h"
#include "run/store/run_folder.h"

namespace correq {

/// The answer with the least error, by the estimates and so without judging.
std::optional<Candidate> least_error(const Scheduler& scheduler, const Best& best);

/// Tells the hooks and a run's folder how a job is getting on.
class Reporter {
 public:
  /// The folder may be null.
  Reporter(const Job& job, const Scheduler& scheduler, RunFolder* folder)
      : job_(job), scheduler_(scheduler), folder_(folder) {}

  /// Takes up the folder's records at the scheduler's iteration, and removes its result. Only the first call
  /// does anything.
  void open(double seconds);

  void report_step(double seconds);
  /// The result's figures, which the next `sync` stores.
  void report_end(double seconds, const Solution& solution);

  /// Call before each checkpoint.
  void sync();

 private:
  const Scheduler::Account* finder_of(const Candidate& candidate) const;
  void look_ahead(const Candidate& leader, Progress& progress);
  void write_outlook();

  const Job& job_;
  const Scheduler& scheduler_;
  RunFolder* folder_;
  std::optional<MetricsFile> metrics_;
  Outlook outlook_;
  std::string words_;
  double written_at_ = 0;
};

}  // namespace correq
