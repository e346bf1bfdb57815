// A rule in the terms of the kernels.
#pragma once

#include <cstdint>

#include "solvers/regret/kernels/pass.h"
#include "solvers/regret/rules/rule.h"

namespace correq {

/// The fields that the rule uses.
FieldSet fields_of(const Rule& rule, bool keeps_average, bool has_objective);

/// The field that holds the current plan.
Field played_field(const Rule& rule);

/// The two passes of the rule's iteration number `iteration`, from 1, without averaging.
Pass gradient_pass(const Rule& rule, std::int64_t iteration);
Pass gains_pass(const Rule& rule);

/// How many numbers of the state the two passes of an iteration read or write.
double numbers_of_an_iteration(const CompiledGame& game, const Rule& rule, bool keeps_average);

}  // namespace correq
