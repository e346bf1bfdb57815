#pragma once

#include <gmpxx.h>

namespace correq {

using Rational = mpq_class;

/// The number that its author most likely meant by this double: 1/10 for 0.1, and 1/3 for 1.0 / 3.
Rational intended_rational(double value);

/// Rounds to the nearest double, unlike `get_d`.
double nearest_double(const Rational& value);

/// The least double that is no smaller.
double double_above(const Rational& value);

}  // namespace correq
