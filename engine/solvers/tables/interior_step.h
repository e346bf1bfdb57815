#pragma once

#include "solvers/tables/newton_system.h"

namespace correq {

/// A point of the interior-point method, or a change of one.
struct InteriorPoint {
  /// For the columns and then for the held rows: probabilities and slacks, and what a unit of each would
  /// cost.
  std::vector<double> values{};
  std::vector<double> duals{};
  /// The dual of the cells' sum.
  double level = 0;

  /// Of a value and its dual. It is 0 at the optimum.
  double mean_product() const;

  void archive(Archive& archive) { archive.keep(values, duals, level); }
};

/// The function to minimise, near a point: for each column, its slope and its curvature plus dual / value.
struct LocalObjective {
  std::vector<double> slopes{};
  std::vector<double> stiffness{};
  bool is_curved = false;
};

struct StepReport {
  /// False if rounding has left no way on. The point is then as it was.
  bool has_moved = false;
  int solves = 0;
};

/// One step with the predictor and corrector of Mehrotra (1992), and at most so many further correctors
/// (Gondzio, 1996). `storage` is as in NewtonMatrix.
StepReport take_step(InteriorPoint& point, const HeldRows& rows, const LocalObjective& objective,
                     int correctors, std::vector<double>& storage, const Poll& poll);

}  // namespace correq
