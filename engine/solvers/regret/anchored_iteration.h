// The anchored rule in the terms of the kernels. docs/internals/anchored.md has the formulas.
#pragma once

#include "solvers/regret/kernels/executor.h"
#include "solvers/regret/row_prices.h"

namespace correq {

/// Runs the passes of the anchored rule on an executor that has its fields. An *epoch* is the iterations from
/// one restart to the next.
class AnchoredIteration {
 public:
  /// The plan and the prices that an epoch ends at, in the kernels' units.
  struct Landing {
    /// Of a kGains pass, with whole gains and priced gains.
    Totals plan;
    AnchoredTotals prices;
  };

  /// Without `rows`, the goal is the objective alone.
  AnchoredIteration(Executor& executor, const Poll& poll, RowPrices* rows = nullptr)
      : executor_(executor), poll_(poll), rows_(rows) {}

  /// The length of an epoch that ends after the rule's iteration number `age`.
  static std::int64_t epoch_length(std::int64_t age);

  /// From fields of zeros: anchors at the uniform plan and at no prices, and the first stiffnesses.
  void start() const;

  /// Iteration number `count` of its epoch, from 1. The plan's stiffnesses count `balance` times, and the
  /// prices' are divided by it.
  void step(std::int64_t count, double balance) const;

  /// The same for the epoch's last iteration, which leaves a true plan and true prices in the values.
  Landing land(std::int64_t count, double balance) const;

  /// Makes those the anchors, and returns the next epoch's balance. The plan's old anchor may be kept.
  double restart(const Landing& landing, double balance, bool keeps_anchor) const;

 private:
  AnchoredTotals run(AnchoredPass pass) const;
  void step_plan(std::int64_t count, double balance) const;
  void step_prices(AnchoredPass::Move move, double reach, double balance) const;
  std::vector<double> measure() const;
  BySide<double> renew(const BySide<AnchoredPass::Sizing>& sizing, bool blends, bool keeps_anchor) const;

  Executor& executor_;
  const Poll& poll_;
  RowPrices* rows_;
};

}  // namespace correq
