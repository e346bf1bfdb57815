#pragma once

#include <any>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "judge/criteria/tolerances.h"
#include "run/checkpoint/checkpoint.h"
#include "run/checkpoint/lottery_checkpoint.h"
#include "run/problem/problem.h"

namespace correq {

class Referee;

/// One problem to solve. All that it refers to outlives the solving.
struct Job {
  const Problem& problem;
  const Options& options;
  const Referee& referee;
  Supervisor& supervisor;
  /// Whether a result that is accurate enough is still worth proving exactly.
  bool wants_proof = true;
  /// One that another method has certified.
  std::optional<double> known_bound{};
  /// Where a method may leave something for its next job, if that differs in the objective alone.
  std::any* memo = nullptr;
  /// An equilibrium that another method has found.
  std::shared_ptr<const Lottery> known_lottery{};
};

/// What a solver goes on from, if anything: the one that suits its problem.
struct Checkpoint {
  CheckpointReader* tape = nullptr;
  LotteryCheckpoint* lottery = nullptr;

  const CheckpointHeader* header() const {
    if (tape != nullptr) return &tape->header();
    return lottery != nullptr ? &lottery->header() : nullptr;
  }
};

/// An answer that a solver holds, with the solver's own idea of it. Valid until the next step.
struct Candidate {
  Plan plan{};
  /// Where a checkpoint has it.
  Field field = Field::kRegrets;
  TrackedPlan estimate = kUntracked;
  /// Whether the estimate is of the latest step.
  bool is_fresh = false;
  /// As in CheckpointHeader.
  std::vector<std::string> exact{};
  /// Takes the place of the plan, if the problem has a form.
  std::function<std::shared_ptr<const Lottery>()> lottery{};
  /// If the plan is only a trunk's.
  FarJudge far{};
};

struct Standing {
  std::int64_t iteration = 0;
  /// At least one.
  std::vector<Candidate> candidates{};
  /// With an objective: the least certified bound, and what `Solver::certify` is expected to make of it.
  std::optional<double> bound{};
  std::optional<double> hoped_bound{};
  /// How far rounding may have moved an estimate.
  double rounding = 0;
  /// If the estimates have whole gains and bounds too: the iterations until they next will.
  std::optional<std::int64_t> checked_every{};
  /// The plans are known to lie off the exact answer, in a game where a tiny violation can mean a huge error.
  /// No default tolerance can then be trusted.
  bool is_doubtful = false;
};

/// What a step has to say.
struct News {
  std::string notice{};
  /// Set if the solver can do no better: why, and what else the user could try, if anything.
  std::optional<std::string> stall{};
  std::string advice{};
  /// As in Measurements.
  bool has_searched = false;
};

/// A method at work on one job. It measures and improves; limits, signals, judging, checkpoints, metrics and
/// progress are its caller's business. docs/extending.md shows how to add one.
class Solver {
 public:
  virtual ~Solver() = default;

  /// A step that may take long tells `go_on` the iteration often, and ends soon after a false.
  virtual News step(const std::function<bool(std::int64_t iteration)>& go_on) = 0;

  virtual Standing standing() const = 0;

  /// With an objective: a bound at least as good as the standing one. If `thorough`, the best to be had.
  virtual double certify(bool thorough) const = 0;

  /// About what certifying and judging all candidates would take.
  virtual double seconds_to_judge() const = 0;

  /// What a checkpoint is to hold, but for the fingerprint and the seconds; and beside the answer, the values
  /// of a tape's fields or the state of a lottery's learners.
  virtual CheckpointHeader header(Field plan) const = 0;
  virtual ShardReader read(Field /*field*/) const { return {}; }
  virtual void archive(Archive& /*archive*/) {}
};

}  // namespace correq
