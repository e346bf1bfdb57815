// What a run puts into its checkpoints, and takes from them. docs/internals/checkpoints.md has the format.
#pragma once

#include "run/solve/scheduler.h"

namespace correq {

/// All but the seconds and whether the run has stalled.
CheckpointHeader header_of(const Job& job, const Scheduler& scheduler, const Candidate& answer);

/// Those with the least bound, and the solver if it has the triggers' in its fields.
std::pair<ShadowPrices, std::shared_ptr<const Solver>> best_prices(const Job& job,
                                                                   const Scheduler& scheduler);

/// On the job's threads. `checkpoint` is the path that the file will take.
void write_run(AtomicFile& file, const std::filesystem::path& checkpoint, CheckpointHeader header,
               const Job& job, Scheduler& scheduler, const std::shared_ptr<const Lottery>& answer);

/// A checkpoint of any version, for a problem that was restored from it. All throw as CheckpointReader does.
class SavedRun {
 public:
  SavedRun(const std::filesystem::path& path, Problem& problem, Supervisor& supervisor);

  const CheckpointHeader& header() const { return header_; }

  /// The answer is one of these two.
  const std::shared_ptr<const Lottery>& lottery() const { return lottery_; }
  Plan load_plan() const { return load_plan(header_.plan); }

  /// With the triggers' listed; empty if the run kept none. The problem's sets must have their numbers.
  std::optional<ShadowPrices> load_prices();

  /// Gives the job its best answer and bound, and the scheduler its methods.
  void restore(const Job& job, Scheduler& scheduler);

 private:
  Plan load_plan(Field field) const;
  void load(const Section& section, const Archiver& state);
  void load_best(const Job& job, Archive& archive) const;
  /// False if its state is of no use today.
  bool restore_method(const Section& section, Scheduler& scheduler);
  void restore_earlier_version(const Job& job, Scheduler& scheduler);

  Problem& problem_;
  Supervisor& supervisor_;
  BlockReader in_;
  CheckpointHeader header_;
  std::shared_ptr<const Lottery> lottery_;
  BlockReader::Mark after_answer_;
};

}  // namespace correq
