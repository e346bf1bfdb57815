#pragma once

#include <span>

namespace correq {

struct WeightedLine {
  const double* line;
  double weight;
};

/// sums[i] = sum over terms of weight * line[i], added in the terms' order on every SIMD target.
void add_up_lines(std::span<const WeightedLine> terms, std::span<double> sums);

}  // namespace correq
