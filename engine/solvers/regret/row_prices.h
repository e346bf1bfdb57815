#pragma once

#include "judge/criteria/goal_rows.h"
#include "solvers/regret/kernels/anchored_pass.h"
#include "solvers/regret/kernels/pass.h"

namespace correq {

/// The multipliers of a goal's rows. They are few, so they live outside the executor, in doubles, and learn
/// by the formulas of the triggers' multipliers. A row has no reply: it only weights the payoffs in the
/// gradient.
class RowPrices {
 public:
  /// The payoffs and the measures of one plan, in the kernels' units.
  struct Reading {
    PlayerValues payoffs{};
    std::vector<double> measures{};
  };

  /// The game and the goal must outlive it.
  RowPrices(const CompiledGame& game, const Goal& goal, const Scaling& scaling);

  bool empty() const { return rows_.empty(); }
  const std::vector<ScaledRow>& rows() const { return rows_; }
  std::size_t measure_count() const { return measures_; }
  const Allowances& allowances() const { return allowances_; }

  std::vector<double> multipliers() const { return column(&Slot::value, 1); }
  std::vector<double> averages(double scale) const { return column(&Slot::average, scale); }

  /// What a pass needs for these multipliers. The result refers to `factors`.
  Steering steering(std::span<const double> multipliers, std::vector<double>& factors) const;
  /// What they add to the mediator's best response, rounded up.
  double constant(std::span<const double> multipliers) const;

  /// Adds the shortfalls, and returns the conditions' misses at these multipliers.
  double evaluate(const Reading& plan, std::span<const double> multipliers, Evaluation& evaluation) const;

  /// For other centres or scales. The multipliers stay as they are.
  void rescale(const Scaling& scaling);
  void clear();

  void include_in_average(const Averaging& averaging);
  void learn(const MultiplierStep& step, const Reading& plan);

  // The anchored rule's part; see docs/internals/anchored.md.
  /// A whole step against the reflected plan.
  void step(const Reading& reflection, double weight, AnchoredPass::Move move, double reach);
  /// Sets new stiffnesses and anchors, and returns the sum of the sizes. `coupling` is that of any one row.
  double renew(const AnchoredPass::Sizing& sizing, double coupling, bool blends);
  /// The measures under the plan's values, and under its anchors.
  std::vector<double> measured, anchored;

  void archive(Archive& archive) { archive.keep(slots_, measured, anchored); }

 private:
  struct Slot {
    double value = 0;
    double base = 0, squares = 0, average = 0;
    double anchor = 0, stiffness = 1, excursion = 0;

    void archive(Archive& archive) {
      archive.keep(value, base, squares, average, anchor, stiffness, excursion);
    }
  };

  std::vector<double> column(double Slot::*member, double scale) const;
  double miss(std::size_t row, const Reading& plan) const;
  /// Moves points back to where the soft rows' add up to at most their ceiling, each in proportion to its
  /// step.
  void project(std::span<double> points, std::span<const double> steps) const;
  double ceiling(std::size_t row) const {
    return rows_[row].is_soft ? rows_[row].unit / objective_scale_ : HUGE_VAL;
  }

  const CompiledGame& game_;
  const Goal& goal_;
  std::size_t measures_;
  std::vector<ScaledRow> rows_;
  std::vector<Slot> slots_;
  Allowances allowances_{};
  double objective_scale_ = 1;
  /// The largest size of a payoff, in the kernels' units.
  double reach_ = 1;
};

}  // namespace correq
