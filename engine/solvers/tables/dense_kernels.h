// The loops of dense algebra. Each sum is taken in a fixed order and no product is fused, so that all SIMD
// targets round alike. No BLAS promises that.
#pragma once

#include <numeric>
#include <span>

namespace correq {

struct WeightedLine {
  const double* line;
  double weight;
};

/// sums[i] = sum over terms of weight * line[i]
void add_up_lines(std::span<const WeightedLine> terms, std::span<double> sums);

/// Part of a matrix that is stored row by row.
struct MatrixView {
  double* data = nullptr;
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::size_t stride = columns;

  std::span<double> operator[](std::size_t row) const { return {data + row * stride, columns}; }
  MatrixView part(std::size_t row, std::size_t column, std::size_t height, std::size_t width) const {
    return {data + row * stride + column, height, width, stride};
  }
};

/// Its item (i, j) is the sum over k < depth of
/// left[i * left_row_step + k * left_depth_step] * right[k * right_depth_step + j].
struct MatrixProduct {
  const double* left = nullptr;
  std::size_t left_row_step = 0;
  std::size_t left_depth_step = 0;
  const double* right = nullptr;
  std::size_t right_depth_step = 0;
  std::size_t depth = 0;
};

/// The transpose of `left` times `right`.
inline MatrixProduct transposed_product(const MatrixView& left, const MatrixView& right) {
  return {left.data, 1, left.stride, right.data, right.stride, left.rows};
}

/// The terms join the sums one at a time, so dividing the work in any way gives the same bits.
void add_product(const MatrixView& sums, const MatrixProduct& product);
void subtract_product(const MatrixView& sums, const MatrixProduct& product);

// In these a null `base` stands for zeros.

/// The sum of weights[i] * (line[i] - base[i]), and the same with those differences squared.
double weighted_sum(std::span<const double> weights, const double* line, const double* base = nullptr);
double weighted_squares(std::span<const double> weights, const double* line, const double* base);

/// sums[i] += weight * (line[i] - base[i])
void add_line(std::span<double> sums, double weight, const double* line, const double* base = nullptr);

inline double sum_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

}  // namespace correq
