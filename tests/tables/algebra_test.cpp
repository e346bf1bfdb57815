// The dense kernels and the Newton systems, beside plain loops.
#include <gtest/gtest.h>
#include <hwy/highway.h>

#include "solvers/tables/cholesky.h"
#include "solvers/tables/newton_system.h"
#include "support/random_table.h"

namespace correq {
namespace {

std::vector<double> uniform_numbers(std::size_t count, std::mt19937_64& random, double low = -1) {
  std::vector<double> values(count);
  for (double& value : values) value = low + (1 - low) * static_cast<double>(random() >> 11U) * 0x1p-53;
  return values;
}

template <class Check>
void on_every_target(const Check& check) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(DenseKernels, MultiplyBitForBitAsAPlainLoopDoes) {
  std::mt19937_64 random(1);
  for (const auto& size :
       std::vector<std::array<std::size_t, 3>>{{1, 1, 1}, {3, 7, 5}, {6, 31, 200}, {70, 139, 210}}) {
    const std::size_t rows = size[0], columns = size[1], depth = size[2];
    const std::vector<double> left = uniform_numbers(rows * depth, random);
    const std::vector<double> right = uniform_numbers(depth * columns, random);
    const std::vector<double> start = uniform_numbers(rows * columns, random);
    std::vector<double> plain = start;
    for (std::size_t at = 0; at < plain.size(); ++at) {
      for (std::size_t k = 0; k < depth; ++k)
        plain[at] -= left[at / columns * depth + k] * right[k * columns + at % columns];
    }
    on_every_target([&] {
      std::vector<double> sums = start;
      subtract_product({sums.data(), rows, columns}, {left.data(), depth, 1, right.data(), columns, depth});
      EXPECT_EQ(sums, plain);
    });
  }
}

TEST(DenseKernels, SumAlikeOnEveryTarget) {
  std::mt19937_64 random(2);
  for (const std::size_t count : {0, 5, 16, 47, 1000}) {
    const std::vector<double> weights = uniform_numbers(count, random);
    const std::vector<double> line = uniform_numbers(count, random);
    const std::vector<double> base = uniform_numbers(count, random);
    std::array<double, 2> plain{};
    for (std::size_t at = 0; at < count; ++at) {
      plain[0] += weights[at] * (line[at] - base[at]);
      plain[1] += weights[at] * (line[at] - base[at]) * (line[at] - base[at]);
    }
    const auto sums = [&] {
      return std::array{weighted_sum(weights, line.data(), base.data()),
                        weighted_squares(weights, line.data(), base.data())};
    };
    const std::array widest = sums();
    EXPECT_NEAR(widest[0], plain[0], 1e-12);
    EXPECT_NEAR(widest[1], plain[1], 1e-12);
    on_every_target([&] { EXPECT_EQ(sums(), widest); });
  }
}

TEST(Cholesky, SolvesEvenWhereARowRepeats) {
  std::mt19937_64 random(3);
  for (const std::size_t size : {2, 17, 300}) {
    std::vector<double> rows = uniform_numbers((size + 3) * size, random);
    for (std::size_t at = 0; at < rows.size(); at += size) rows[at + 1] = rows[at];
    const MatrixView lines{rows.data(), size + 3, size};
    std::vector<double> matrix(size * size);
    add_product({matrix.data(), size, size}, transposed_product(lines, lines));
    const auto times = [&](const std::vector<double>& values) {
      std::vector<double> sums(size);
      for (std::size_t at = 0; at < matrix.size(); ++at) sums[at / size] += matrix[at] * values[at % size];
      return sums;
    };
    const std::vector<double> right = times(uniform_numbers(size, random));
    std::vector<double> factor = matrix;
    std::vector<double> diagonal(size);
    for (std::size_t row = 0; row < size; ++row) diagonal[row] = matrix[row * size + row];
    factorize({factor.data(), size, size}, diagonal);
    std::vector<double> solution = right;
    solve_forward({factor.data(), size, size}, solution);
    solve_backward({factor.data(), size, size}, solution);
    const std::vector<double> reached = times(solution);
    for (std::size_t row = 0; row < size; ++row) ASSERT_NEAR(reached[row], right[row], 1e-8);
  }
}

// From the coefficients, one at a time.
double largest_error(const NewtonMatrix& matrix, const NewtonVector& right, const NewtonVector& solution) {
  const Table& table = matrix.rows.table();
  NewtonVector rest = right;
  for (const Table::Trigger& trigger : table.triggers()) {
    std::size_t row = matrix.rows.first_of(trigger);
    for (const Index action : matrix.rows.actions_of(trigger)) {
      for (std::size_t column = 0; column < matrix.rows.columns(); ++column) {
        const double item =
            column < table.cell_count() ? table.gain(trigger, action, column) : trigger.leeway;
        rest.rows[row] -= item * solution.columns[column];
        rest.columns[column] -= item * solution.rows[row];
      }
      rest.rows[row] += matrix.give[row] * solution.rows[row];
      ++row;
    }
  }
  double largest = 0;
  for (std::size_t column = 0; column < rest.columns.size(); ++column) {
    const double in_sum = column < table.cell_count() ? 1 : 0;
    rest.level -= in_sum * solution.columns[column];
    largest += std::abs(rest.columns[column] - matrix.stiffness[column] * solution.columns[column] -
                        in_sum * solution.level);
  }
  for (const double error : rest.rows) largest += std::abs(error);
  return largest + std::abs(rest.level);
}

TEST(NewtonSystem, BothSidesSolveTheEquationsOfAnyRows) {
  std::mt19937_64 random(4);
  for (const std::vector<int>& shape :
       std::vector<std::vector<int>>{{5}, {3, 8}, {7, 4}, {3, 6, 4}, {2, 1, 3, 2}}) {
    const GameForm form = expand_form(random_arrays(5, shape).game());
    for (int variant = 0; variant < 4; ++variant) {
      SCOPED_TRACE(testing::PrintToString(shape) + std::to_string(variant));
      const Goal goal{.selection = Selection::kGini, .epsilon_price = variant < 2 ? 0.0 : 1.0};
      const Table table(form, variant % 2 == 0 ? Concept::kEfce : Concept::kNfcce, goal, Scales(form));
      std::vector<std::size_t> numbers;
      for (std::size_t number = 0; number < table.deviation_count(); ++number) {
        if (random() % 3 > 0) numbers.push_back(number);
      }
      const HeldRows rows(table, numbers);
      const std::vector<double> stiffness = uniform_numbers(rows.columns(), random, 0.1);
      const std::vector<double> give = uniform_numbers(rows.size(), random, 0.1);
      std::vector<double> storage;
      const NewtonMatrix matrix{rows, stiffness, give, storage};
      const NewtonVector right{uniform_numbers(rows.columns(), random), uniform_numbers(rows.size(), random),
                               0.3};
      EXPECT_LT(largest_error(matrix, right, factorize_by_rows(matrix, never_stop)->solve(right)), 1e-10);
      if (rows.has_margin()) continue;
      EXPECT_LT(largest_error(matrix, right, factorize_by_cells(matrix, never_stop)->solve(right)), 1e-10);
    }
  }
}

}  // namespace
}  // namespace correq
