#include "solvers/tables/cholesky.h"

#include <algorithm>
#include <cmath>

#include "solvers/tables/tasks.h"

namespace correq {
namespace {

constexpr double kLeastPivot = 1e-15;
constexpr std::size_t kSmallBlock = 16;
constexpr std::size_t kLargeBlock = 192;
// Those of one task.
constexpr std::size_t kTaskRows = 64;
constexpr std::size_t kTaskColumns = 256;

std::size_t parts_of(std::size_t count, std::size_t each) { return (count + each - 1) / each; }

void scale_line(std::span<double> line, double factor) {
  for (double& value : line) value *= factor;
}

void factorize_small(const MatrixView& square, std::span<const double> diagonal) {
  for (std::size_t row = 0; row < square.rows; ++row) {
    const std::span<double> line = square[row].subspan(row);
    const double reciprocal = line[0] > kLeastPivot * diagonal[row] ? 1 / std::sqrt(line[0]) : 0;
    scale_line(line, reciprocal);
    line[0] = reciprocal;
    for (std::size_t below = 1; below < line.size(); ++below) {
      const std::span<double> other = square[row + below].subspan(row + below);
      for (std::size_t at = 0; at < other.size(); ++at) other[at] -= line[below] * line[below + at];
    }
  }
}

}  // namespace

void factorize(const MatrixView& square, std::span<const double> diagonal, const Poll& poll) {
  if (square.rows <= kSmallBlock) return factorize_small(square, diagonal);
  const std::size_t block =
      std::clamp(square.rows / (8 * kSmallBlock) * kSmallBlock, kSmallBlock, kLargeBlock);
  for (std::size_t first = 0, end = 0; first < square.rows; first = end) {
    end = std::min(first + block, square.rows);
    const std::size_t rest = square.rows - end;
    const MatrixView corner = square.part(first, first, end - first, end - first);
    factorize(corner, diagonal.subspan(first));
    if (rest == 0) return;
    const MatrixView beside = square.part(first, end, end - first, rest);
    solve_forward(corner, beside);
    subtract_square(square.part(end, end, rest, rest), beside, poll);
  }
}

void solve_forward(const MatrixView& factor, const MatrixView& columns) {
  constexpr std::size_t kStep = 4;
  const auto terms = static_cast<double>(factor.rows * factor.rows * columns.columns);
  run_tasks(parts_of(columns.columns, kTaskColumns), terms / 8, [&](std::size_t task) {
    const std::size_t width = std::min(kTaskColumns, columns.columns - task * kTaskColumns);
    const MatrixView own = columns.part(0, task * kTaskColumns, factor.rows, width);
    for (std::size_t first = 0; first < factor.rows; first += kStep) {
      const std::size_t count = std::min(kStep, factor.rows - first);
      subtract_product(own.part(first, 0, count, width),
                       transposed_product(factor.part(0, first, first, count), own));
      for (std::size_t row = first; row < first + count; ++row) {
        for (std::size_t above = first; above < row; ++above)
          add_line(own[row], -factor[above][row], own[above].data());
        scale_line(own[row], factor[row][row]);
      }
    }
  });
}

void solve_forward(const MatrixView& factor, std::span<double> values) {
  for (std::size_t row = 0; row < factor.rows; ++row) {
    values[row] *= factor[row][row];
    add_line(values.subspan(row + 1), -values[row], factor[row].data() + row + 1);
  }
}

void solve_backward(const MatrixView& factor, std::span<double> values) {
  for (std::size_t row = factor.rows; row-- > 0;) {
    values[row] -= weighted_sum(values.subspan(row + 1), factor[row].data() + row + 1);
    values[row] *= factor[row][row];
  }
}

void subtract_square(const MatrixView& square, const MatrixView& rows, const Poll& poll) {
  const std::size_t size = square.rows;
  const std::size_t height = size > 4 * kTaskRows ? kTaskRows : kSmallBlock;
  const std::size_t across = parts_of(size, 2 * kTaskColumns);
  const Work work = static_cast<double>(size * size * rows.rows) / 16;
  run_tasks(parts_of(size, height) * across, work, [&](std::size_t task) {
    const std::size_t row = task / across * height;
    const std::size_t column = row + task % across * 2 * kTaskColumns;
    if (column >= size) return;
    if (work > 0.01 * kSecondOfWork) poll();
    const MatrixView part =
        square.part(row, column, std::min(height, size - row), std::min(2 * kTaskColumns, size - column));
    subtract_product(part, transposed_product(rows.part(0, row, rows.rows, part.rows),
                                              rows.part(0, column, rows.rows, part.columns)));
  });
}

}  // namespace correq
