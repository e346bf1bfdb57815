#pragma once

#include <vector>

#include "compile/polytope/incentives.h"

namespace correq {

/// The last moves of a trigger's reply that pay less than another move of their set, at every entry. No best
/// reply needs them, so neither does the linear program. Takes time quadratic in a set's actions.
std::vector<Index> dominated_moves(const Incentive& incentive);

}  // namespace correq
