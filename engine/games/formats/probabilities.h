// Chance's probabilities as text: forgiving when read, exact when written.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "correq/game.h"

namespace correq {

/// Rescales probabilities that miss a sum of 1 by no more than rounding explains; `slack` totals their
/// `rounding_slack`. Returns the old sum, unless only the last bits changed. Leaves alone whatever
/// `spell_probabilities` wrote for a sum that was right up to the last bits.
std::optional<double> rescale_if_rounded(std::span<double> probabilities, double slack);

/// Spellings that read back as the same doubles. Gambit also wants an exact sum of 1, so these are fractions
/// or long decimals with that sum, unless the doubles are too far from it.
std::vector<std::string> spell_probabilities(std::span<const double> probabilities);

struct SpelledChance {
  std::vector<std::string> spellings;
  /// Exactly, as Gambit demands.
  bool sums_to_one = false;
};

/// Spellings that read back as a chance node's doubles, and as its `exact_probabilities`. Where no such
/// spellings sum to 1, `prefer_sum_of_one` gives up the second of these, past the doubles' last digit.
SpelledChance spell_chance(const Cursor& cursor, int actions, bool prefer_sum_of_one);

}  // namespace correq
