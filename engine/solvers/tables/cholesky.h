// A symmetric matrix as the transpose of an upper triangle U times U, on the calling arena's threads. Only
// the upper triangles of the squares here mean anything.
#pragma once

#include "base/poll.h"
#include "solvers/tables/dense_kernels.h"

namespace correq {

/// Overwrites the square with U, whose diagonal holds reciprocals. A row that the earlier ones explain to
/// within rounding becomes 0, and so does its unknown in every solve. `diagonal` is what to measure that by.
void factorize(const MatrixView& square, std::span<const double> diagonal, const Poll& poll = never_stop);

/// Divides the columns, or one vector, by the transpose of U.
void solve_forward(const MatrixView& factor, const MatrixView& columns);
void solve_forward(const MatrixView& factor, std::span<double> values);
/// Divides by U.
void solve_backward(const MatrixView& factor, std::span<double> values);

/// Takes the transpose of `rows` times `rows` off the square.
void subtract_square(const MatrixView& square, const MatrixView& rows, const Poll& poll = never_stop);

}  // namespace correq
