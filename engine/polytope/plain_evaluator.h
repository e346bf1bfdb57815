#pragma once

#include "polytope/incentives.h"

namespace correq {

/// How good a plan is, in the game's own units.
struct Evaluation {
  /// The largest gain of any trigger, and at least 0.
  double violation = 0;
  std::array<double, 2> payoffs{};
  /// 0 without an objective.
  double objective = 0;
};

/// The slow reference for every fast path: one trigger at a time, in double precision, on the whole game.
class PlainEvaluator {
 public:
  /// `objective` has a value for each of the form's outcomes, or is empty.
  PlainEvaluator(const SequenceForm& form, const Tape& tape, Concept solution_concept,
                 std::span<const double> objective = {});

  const std::vector<Incentive>& incentives() const { return incentives_; }

  /// `plan` has a value for each entry of the tape.
  Evaluation evaluate(std::span<const double> plan) const;

  /// The gradient, in the plan, of the objective less the gains times their multipliers. For each incentive,
  /// `replies` has a weight for each sequence of its reply, read as by `normalize`.
  std::vector<double> gradient(std::span<const double> multipliers,
                               const std::vector<std::vector<double>>& replies) const;

 private:
  std::vector<Incentive> incentives_;
  /// For each entry, weighted by chance.
  std::array<std::vector<double>, 2> payoffs_;
  std::vector<double> objective_;
};

}  // namespace correq
