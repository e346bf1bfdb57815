#pragma once

#include "base/work.h"
#include "solvers/program/program.h"

namespace correq {

/// Flows from 0 to 1, some of which must be whole.
struct IntegerProgram {
  IntegerProgram(std::size_t column_count, const FlowRows& flow_rows);

  /// Row 0 equals 1, and the others 0.
  Groups<Coefficient> columns;
  Index rows = 0;
  std::vector<Index> whole_columns{};
};

struct IntegerAnswer {
  /// The best that it has found above `known`, if any.
  std::vector<double> values{};
  /// No solution is worth more. It is raised by what the solver's tolerances could hide, and is infinite if
  /// the search did not get far enough to know.
  double bound = HUGE_VAL;
  /// False if it ran out of work.
  bool is_complete = false;
  Work work = 0;
};

/// The one way to Cbc. It maximises for about `allowance`; `known` is what some solution is worth. The result
/// does not depend on the clock. Cbc stays silent, and its exceptions become std::runtime_error.
IntegerAnswer maximize(const IntegerProgram& program, std::span<const double> costs, double known,
                       Work allowance, const Poll& poll);

}  // namespace correq
