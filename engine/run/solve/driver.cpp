#include "run/solve/driver.h"

#include <fmt/format.h>

#include "base/numbers.h"
#include "run/methods/methods.h"
#include "run/store/metrics_file.h"

namespace correq {
namespace {

// A cautious guess, for the time to leave before a time limit.
constexpr double kDiskBytesPerSecond = 200e6;

const Candidate& leading_candidate(const Standing& standing) {
  return *std::ranges::min_element(standing.candidates, {}, [&](const Candidate& candidate) {
    return solution_error(candidate.estimate, standing.bound);
  });
}

class Driver {
 public:
  Driver(const Job& job, Method method, const Storage& storage)
      : job_(job),
        limits_{job.options.max_iterations, job.options.time_limit},
        folder_(storage.folder),
        solver_(method_entry(method, job.problem).start(job, storage.checkpoint)),
        standing_(solver_->standing()) {
    if (storage.checkpoint.header() == nullptr) return;
    storage.when_loaded();
    saved_ = *storage.checkpoint.header();
    if (storage.checkpoint.lottery != nullptr) saved_lottery_ = storage.checkpoint.lottery->lottery();
    earlier_seconds_ = saved_->seconds;
  }

  Ending run() && {
    if (standing_.iteration > 0) open_metrics();
    job_.supervisor.report({Phase::kSolving, standing_.iteration, seconds()});
    // Its advice named a tolerance that one of these very plans meets, and the next step may lose that plan.
    if (saved_ && saved_->is_stalled && !standing_.is_doubtful) {
      if (Solution solution = judge_all_plans(); solution.passes()) return finish(std::move(solution));
    }
    for (;; step()) {
      std::optional<Solution> solution = judge_promising_plans();
      if (should_stop(limits_, measure(standing_.iteration, solution))) return finish(std::move(solution));
      if (folder_ != nullptr && since_save_.seconds() >= job_.options.checkpoint_every) {
        const Candidate& leader = leading_candidate(standing_);
        save(leader.field, leader.lottery ? leader.lottery() : nullptr);
      }
    }
  }

 private:
  double seconds() const { return earlier_seconds_ + watch_.seconds(); }

  Measurements measure(std::int64_t iteration, const std::optional<Solution>& solution = {}) {
    Measurements measured = job_.supervisor.measure();
    if (!standing_.is_doubtful) measured.plan = solution;
    measured.iteration = iteration;
    measured.is_stalled = news_.stall.has_value();
    measured.has_searched = news_.has_searched;
    if (!limits_.seconds) return measured;
    if (folder_ != nullptr && !save_seconds_ && job_.problem.game)
      save_seconds_ = static_cast<double>(stored_bytes(*job_.problem.game, header(Field::kRegrets))) /
                      kDiskBytesPerSecond;
    measured.seconds_to_finish = solver_->seconds_to_judge() + 1.5 * save_seconds_.value_or(0);
    return measured;
  }

  void step() {
    open_metrics();
    news_ = solver_->step([&](std::int64_t iteration) {
      job_.supervisor.watch_memory();
      return !should_stop(limits_, measure(iteration));
    });
    standing_ = solver_->standing();
    has_unsaved_steps_ = true;
    if (folder_ != nullptr) job_.supervisor.protect_work();

    Progress progress{Phase::kSolving, standing_.iteration, seconds(), {}, {}, standing_.bound};
    if (const Evaluation& estimate = leading_candidate(standing_).estimate;
        estimate.violation != kUnknownError) {
      progress.violation = estimate.violation;
      if (standing_.bound) progress.objective = estimate.objective;
    }
    if (metrics_) metrics_->add(progress);
    job_.supervisor.report(progress);
    if (!news_.notice.empty())
      job_.supervisor.notice(fmt::format("iteration {}: {}", with_commas(standing_.iteration), news_.notice));
  }

  // Empty unless one passes.
  std::optional<Solution> judge_promising_plans() const {
    Standing standing = {standing_.iteration, {},
                         standing_.bound,     standing_.hoped_bound,
                         standing_.rounding,  standing_.checked_every};
    for (const Candidate& candidate : standing_.candidates) {
      if (standing_.is_doubtful || !job_.referee.is_promising(candidate, standing)) continue;
      if (standing.hoped_bound < standing.bound)
        standing.hoped_bound = standing.bound = solver_->certify(false);
      Solution solution = job_.referee.judge(candidate, standing.bound);
      if (solution.passes()) return solution;
    }
    return std::nullopt;
  }

  Solution judge_all_plans() const {
    const std::optional<double> bound =
        standing_.bound ? std::optional(solver_->certify(true)) : std::nullopt;
    std::vector<Solution> solutions;
    for (const Candidate& candidate : standing_.candidates) {
      Solution& solution = solutions.emplace_back(job_.referee.judge(candidate, bound));
      // Without an estimate, nothing speaks for its excess being small.
      solution.excess = candidate.estimate.violation != kUnknownError
                            ? candidate.estimate.excess - 8 * standing_.rounding
                            : HUGE_VAL;
    }
    return std::ranges::min(solutions, {}, [](const Solution& solution) {
      return std::pair(!solution.passes(), solution.error());
    });
  }

  Ending finish(std::optional<Solution> solution) {
    // The reason that ended the work still stands, unless a plan now turns out to pass.
    Measurements measured = measure(standing_.iteration);
    if (!solution) solution = judge_all_plans();
    if (!standing_.is_doubtful) measured.plan = solution;
    Ending ending{should_stop(limits_, measured).value_or(Status::kTimeLimit),
                  std::move(*solution),
                  {},
                  job_.problem,
                  news_,
                  standing_.is_doubtful};
    ending.header = header(ending.solution.field);
    save(ending.solution.field, ending.solution.lottery);
    if (!ending.solution.plan) return ending;
    ending.solution.plan = [solver = solver_, plan = ending.solution.plan](Index shard_class, Index instance,
                                                                           std::span<double> values) {
      plan(shard_class, instance, values);
    };
    return ending;
  }

  CheckpointHeader header(Field plan) const {
    CheckpointHeader header = solver_->header(plan);
    header.fingerprint = job_.problem.standalone_fingerprint.value_or(job_.problem.fingerprint);
    header.is_standalone = job_.problem.standalone_fingerprint.has_value();
    header.seconds = seconds();
    header.is_stalled = news_.stall.has_value();
    return header;
  }

  void open_metrics() {
    if (folder_ == nullptr || metrics_) return;
    const RunFiles& names = folder_->names();
    folder_->files().remove(names.result());
    if (!metrics_.emplace(names.metrics(), standing_.iteration, folder_->files()).is_complete())
      job_.supervisor.notice(names.metrics().string() + " has lost rows; the run is not affected");
  }

  void save(Field plan, const std::shared_ptr<const Lottery>& lottery) {
    if (folder_ == nullptr) return;
    CheckpointHeader next = header(plan);
    // Saving the same again would only push out the previous checkpoint.
    if (saved_ && !has_unsaved_steps_ && saved_->plan == plan &&
        saved_->state.doubles == next.state.doubles && (!lottery || *lottery == *saved_lottery_))
      return;
    const Stopwatch watch;
    job_.supervisor.report({Phase::kSaving, standing_.iteration, seconds()});
    open_metrics();
    if (metrics_) metrics_->sync();
    job_.supervisor.workers().execute([&] {
      folder_->save_checkpoint([&](AtomicFile& file) {
        if (lottery)
          return write_lottery_checkpoint(file, *job_.problem.form, next, *lottery,
                                          [&](Archive& archive) { solver_->archive(archive); });
        if (job_.problem.spread)
          next.parts = job_.problem.spread->save_parts(folder_->names().checkpoint(), next);
        write_checkpoint(file, *job_.problem.game, next, [&](Field field) { return solver_->read(field); });
      });
    });
    saved_ = next;
    saved_lottery_ = lottery;
    has_unsaved_steps_ = false;
    save_seconds_ = watch.seconds();
    since_save_ = {};
  }

  const Job& job_;
  Limits limits_;
  RunFolder* folder_;
  std::shared_ptr<Solver> solver_;
  Standing standing_;
  News news_;

  std::optional<MetricsFile> metrics_;
  std::optional<CheckpointHeader> saved_;
  std::shared_ptr<const Lottery> saved_lottery_;
  bool has_unsaved_steps_ = false;
  double earlier_seconds_ = 0;
  Stopwatch watch_;
  Stopwatch since_save_;
  std::optional<double> save_seconds_;
};

}  // namespace

Ending drive(const Job& job, Method method, const Storage& storage) {
  return Driver(job, method, storage).run();
}

}  // namespace correq
