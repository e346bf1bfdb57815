#pragma once

#include "run/methods/method.h"
#include "solvers/tables/table.h"

namespace correq {

/// How far a badly scaled table's numbers reach when clipped.
inline constexpr double kClippedReach = 16;

/// What an iteration on the whole table takes.
Work table_work(const Traits& traits);

/// About what the interior-point method takes in all, or at most. Infinite if it is not worth trying.
Work interior_work(const Traits& traits);

/// The memory of so many points.
double table_point_bytes(const Job& job, double points);

/// What a table's programs share: the table, and turning their points into answers and bounds.
class TableSolver : public Solver {
 public:
  explicit TableSolver(const Job& job);

  Standing standing() const override;
  double seconds_to_judge() const override { return 3 * table_->work() / kSecondOfWork; }

 protected:
  bool needs_clipping() const { return table_->has_far_values(); }
  /// Each is made once for all programs.
  std::shared_ptr<const Table> table_within(double reach) const;

  /// Makes it the candidate. `is_stale` says that its gains and prices are not those of the table as given,
  /// and has them found anew.
  void consider(TablePoint& point, bool is_stale, const Poll& poll);
  /// Keeps the candidate from ending the run, even at a limit, since a better one is a step or two away.
  void withhold() {
    latest_->is_doubtful = needs_clipping() || error_in_tolerances() <= 1;
    latest_->is_fresh = false;
  }
  /// Of the candidate, by its estimate.
  Assessment expected() const;
  double error_in_tolerances() const { return expected().error_in_tolerances(); }
  /// Adds the candidate at the end, and before that whenever the steps have doubled.
  void hand_over(News& news);

  const Job& job_;
  const GameForm& form_;
  std::shared_ptr<const Table> table_;
  std::int64_t steps_ = 0;

 private:
  std::optional<Candidate> latest_;
  std::optional<double> bound_;
};

}  // namespace correq
