// Chance's probabilities as text: forgiving when read, exact when written.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace correq {

/// How far a probability spelled like this may be from the one meant: 0.001 for `0.333`, 0 for `1/3` or
/// `0.3`.
double rounding_slack(std::string_view spelling);

/// Rescales probabilities that miss a sum of 1 by no more than rounding explains; `slack` totals their
/// `rounding_slack`. Returns the old sum, unless only the last bits changed. Leaves alone whatever
/// `spell_probabilities` wrote for a sum that was right up to the last bits.
std::optional<double> rescale_if_rounded(std::span<double> probabilities, double slack);

/// Spellings that read back as the same doubles. Gambit also wants an exact sum of 1, so these are fractions
/// or long decimals with that sum, unless the doubles are too far from it.
std::vector<std::string> spell_probabilities(std::span<const double> probabilities);

/// The shortest decimal that reads back as `value`, without the `e+` that Gambit refuses.
std::string spell_number(double value);

}  // namespace correq
