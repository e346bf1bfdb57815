#pragma once

#include "run/methods/referee.h"
#include "solvers/lottery/opposed_bound.h"
#include "solvers/lottery/portfolio.h"

namespace correq {

/// The lottery method's search for any equilibrium. With an objective its bound is the best leaf's value, or
/// for two players with a constant sum one that closes.
class LearningSolver final : public Solver {
 public:
  /// Raise it with any change to what Portfolio archives. Older runs then keep their lottery, and learn anew.
  static constexpr int kRevision = 1;

  LearningSolver(const Job& job, LotteryCheckpoint* checkpoint);

  /// Whether every equilibrium is a best one, and this can show it.
  static bool suffices(const Job& job);

  News step(const std::function<bool(std::int64_t)>& go_on) override;
  Standing standing() const override;
  double certify(bool thorough) const override;
  double seconds_to_judge() const override;
  CheckpointHeader header(Field plan) const override;
  void archive(Archive& archive) override;

  /// In about nanoseconds.
  double work() const { return portfolio_->work(); }

 private:
  Candidate candidate_at(Portfolio::Place place) const;
  double bound_from(Portfolio::Place place) const;

  const Job& job_;
  const GameForm& form_;
  std::optional<Portfolio> portfolio_;
  /// The iterations and the lottery of a checkpoint whose learners are not today's.
  std::int64_t earlier_iterations_ = 0;
  std::optional<Candidate> inherited_;
  std::optional<OpposedBound> opposed_;
  std::optional<double> bound_;
};

}  // namespace correq
