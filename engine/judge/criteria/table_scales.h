// A table may count as badly scaled for two opposite reasons: a few payoffs lie far from the rest, or some
// nearly tie, as those of similar strategies do. Only the first needs clipping or exact arithmetic.
#pragma once

#include "judge/criteria/scales.h"

namespace correq {

struct TableScales {
  /// About the range of the values that matter.
  ByUnit sizes{};
  bool has_far_payoffs = false;
  bool has_far_objective = false;
};

TableScales table_scales(const GameForm& form, const Scales& scales,
                         const std::optional<PlayerValues>& weights);

}  // namespace correq
