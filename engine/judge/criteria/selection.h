// Entropy and Gini impurity: the objectives that are not linear, and so single out one equilibrium of a
// table.
#pragma once

#include "games/forms/table_form.h"
#include "judge/criteria/tolerances.h"

namespace correq {

/// With a weight r for each cell, entropy is -sum p ln(p / r), and Gini impurity is 1 - sum p^2 / r.
class Selector {
 public:
  /// The goal must have a selection.
  Selector(const TableShape& shape, const Goal& goal);

  Selection kind() const { return kind_; }
  /// For each cell, the product of its strategies' priors and repeats.
  const std::vector<double>& weights() const { return weights_; }
  double total_weight() const { return total_; }

  double score(std::span<const double> cells) const;

  /// The most that any distribution makes of its score plus these values of the cells, rounded up.
  double best_score(std::span<const double> values) const;

  /// What the gap is held to. Both objectives are strongly concave, so this pins the distribution too.
  double gap_tolerance(const Accuracy& accuracy, double score) const;

 private:
  Selection kind_;
  std::vector<double> weights_;
  double total_ = 0;
};

}  // namespace correq
