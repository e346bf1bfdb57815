#include "judge/criteria/selection.h"

#include "base/portable_math.h"

namespace correq {
namespace {

constexpr double kRounding = 8 * std::numeric_limits<double>::epsilon();

}  // namespace

Selector::Selector(const TableShape& shape, const Goal& goal)
    : kind_(goal.selection), weights_(shape.cell_count(), 1) {
  for (const ByStrategy* const factors : {&goal.prior, &goal.repeats}) {
    for (int player = 0; player < std::ssize(*factors); ++player) {
      shape[player].for_each_cell(
          [&](std::size_t cell, std::size_t own, std::size_t) { weights_[cell] *= (*factors)[player][own]; });
    }
  }
  for (const double weight : weights_) total_ += weight;
}

double Selector::score(std::span<const double> cells) const {
  CompensatedSum loss;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const double ratio = cells[cell] / weights_[cell];
    if (ratio > 0) loss.add(cells[cell] * (kind_ == Selection::kGini ? ratio : portable_log(ratio)));
  }
  return (kind_ == Selection::kGini ? 1 : 0) - loss.value();
}

double Selector::best_score(std::span<const double> values) const {
  const double top = std::ranges::max(values);
  CompensatedSum sum;
  if (kind_ == Selection::kEntropy) {
    for (std::size_t cell = 0; cell < values.size(); ++cell)
      sum.add(weights_[cell] * portable_exp(values[cell] - top));
    const double logarithm = portable_log(sum.value());
    return top + logarithm + kRounding * (std::abs(top) + std::abs(logarithm) + 100);
  }
  // Any level gives a bound. At the best one, the probabilities r (value - level) / 2 sum to 1.
  double level = -HUGE_VAL;
  for (double last = 0; level != last;) {
    double weight = 0;
    double mass = 0;
    for (std::size_t cell = 0; cell < values.size(); ++cell) {
      if (values[cell] - top < level) continue;
      weight += weights_[cell];
      mass += weights_[cell] * (values[cell] - top);
    }
    last = std::exchange(level, std::max(level, (mass - 2) / weight));
  }
  for (std::size_t cell = 0; cell < values.size(); ++cell) {
    const double above = values[cell] - top - level;
    if (above > 0) sum.add(weights_[cell] * above * above / 4);
  }
  return 1 + (top + level + sum.value()) + kRounding * (0.25 + std::abs(top) + std::abs(level) + sum.value());
}

double Selector::gap_tolerance(const Accuracy& accuracy, double score) const {
  const double share = accuracy.gap.value_or(accuracy.share);
  if (kind_ == Selection::kEntropy) return share;
  // Gini impurity differs from 1 by about 1 / cells, and only that difference tells distributions apart.
  return std::max(share * std::max(1 / total_, std::abs(1 - score)), share > 0 ? 2 * kRounding : 0);
}

}  // namespace correq
