#pragma once

#include "compile/polytope/entry_form.h"
#include "compile/polytope/triggers.h"

namespace correq {

/// One trigger's gain, written out as a function of the plan x and the reply y:
///
///     sum over `deviating` of payoff * x[entry] * y[sequence]  -  sum over `obeying` of payoff * x[entry]
struct Incentive {
  struct Term {
    Index entry = 0;
    /// Of `reply`.
    Index sequence = kEmptySequence;
    /// Weighted by chance.
    double payoff = 0;
    Index outcome = 0;
  };

  Trigger trigger;
  /// The player's decisions from the trigger on, numbered afresh.
  Treeplex reply;
  /// The game's number for each sequence of `reply`.
  std::vector<Index> sequences;
  std::vector<Term> deviating;
  std::vector<Term> obeying;

  double obeying_value(std::span<const double> plan) const;
  /// What the leaves of each sequence of `reply` pay when deviating, without those below it.
  std::vector<double> leaf_values(std::span<const double> plan) const;
  /// The gain of the best reply; negative if obeying is strictly better.
  double best_gain(std::span<const double> plan) const;
};

/// Writes out the incentives of a game on demand. The form must outlive it.
class IncentiveWriter {
 public:
  explicit IncentiveWriter(const EntryForm& form);

  Incentive write(const Trigger& trigger) const;

 private:
  void add_infoset(Incentive& incentive, Index infoset, Index parent, bool obeys) const;
  void add_sequence(Incentive& incentive, Index local, bool obeys) const;

  const EntryForm& form_;
  std::vector<Groups<Index>> children_;
  std::vector<Groups<Index>> leaves_;
};

}  // namespace correq
