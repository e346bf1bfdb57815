// Best replies and the mediator's best response, in rational arithmetic.
#pragma once

#include <vector>

#include "solvers/program/exact/exact_program.h"
#include "solvers/program/simplex.h"

namespace correq {

/// A plan and prices for the triggers, as the program's flow columns and rows number them.
struct Certificate {
  std::vector<Rational> flows;
  std::vector<Rational> duals;
};

/// Whether the flows are a plan under which no best reply gains, and the mediator's best response to the
/// prices is worth no more than that plan. It takes nothing else on trust, so the certificate may come from
/// anywhere.
bool proves_optimum(const Certificate& certificate, const ExactProgram& program, const Tape& tape,
                    WorkMeter& meter);

/// The objective of a plan, less the program's offset.
Rational objective_of(const std::vector<Rational>& flows, const ExactProgram& program, WorkMeter& meter);

/// The mediator's best response to the duals. Empty unless they are prices: multipliers times replies.
/// Without the objective, a negative one proves that the program has no solution.
std::optional<Rational> respond_to(const std::vector<Rational>& duals, bool counts_objective,
                                   const ExactProgram& program, const Tape& tape, WorkMeter& meter);

/// The vertex at which the mediator recommends the pure profile with the best objective, and each trigger's
/// values are those of its best reply. Only the rows that compare with obeying, and the goal's, can be
/// violated there, no variable is worth moving, and all numbers are small. So it suits the dual method where
/// doubles have nothing to offer.
Basis pure_basis(const ExactProgram& program, const Tape& tape, WorkMeter& meter);

}  // namespace correq
