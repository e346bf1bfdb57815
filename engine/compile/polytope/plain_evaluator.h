#pragma once

#include "base/poll.h"
#include "compile/polytope/incentives.h"
#include "judge/criteria/evaluation.h"

namespace correq {

/// The slow reference for every fast path: one trigger at a time, in double precision, on the whole game.
class PlainEvaluator {
 public:
  /// `objective` has a value for each of the form's outcomes, or is empty.
  PlainEvaluator(const EntryForm& form, Concept solution_concept, std::span<const double> objective = {},
                 const Poll& poll = never_stop);
  PlainEvaluator(const SequenceForm& form, const Tape& tape, Concept solution_concept,
                 std::span<const double> objective = {}, const Poll& poll = never_stop)
      : PlainEvaluator(EntryForm(form, tape), solution_concept, objective, poll) {}

  const std::vector<Incentive>& incentives() const { return incentives_; }

  /// `plan` has a value for each entry of the tape.
  Evaluation evaluate(std::span<const double> plan) const;

  /// The gradient, in the plan, of the objective less the gains times their multipliers. For each incentive,
  /// `replies` has a weight for each sequence of its reply, read as by `normalize`.
  std::vector<double> gradient(std::span<const double> multipliers,
                               const std::vector<std::vector<double>>& replies) const;

 private:
  std::vector<Treeplex> players_;
  Concept concept_;
  std::vector<Incentive> incentives_;
  /// For each entry, weighted by chance.
  std::vector<std::vector<double>> payoffs_;
  std::vector<double> objective_;
};

}  // namespace correq
