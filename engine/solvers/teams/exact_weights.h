#pragma once

#include "base/poll.h"
#include "solvers/program/simplex.h"

namespace correq {

/// The optimum of a program whose row 0 makes its last columns a distribution.
struct Weights {
  std::vector<double> of_columns;
  /// The duals of the rows after the first.
  std::vector<double> of_rows;
};

/// As Clp has left them, less what is only its rounding.
Weights rough_weights(const Simplex& simplex, std::size_t columns);

/// From Clp's basis on in fractions, so that even a weight of 1e-30 has all its digits. The earlier columns
/// are free, and the later rows at most 0. Nothing, if that takes over a second of work, which it adds to
/// `work`.
std::optional<Weights> exact_weights(const Simplex& simplex, std::size_t columns, const Poll& poll,
                                     Work& work);

}  // namespace correq
