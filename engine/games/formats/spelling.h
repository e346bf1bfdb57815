// Keeps how a file spells a number in as little room as that takes.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/index.h"

namespace correq {

struct WrittenNumber {
  double value = 0;
  /// What `parse_rational` read `value` from.
  std::string_view spelling;
};

/// Says how to get a written number back from its double. Nearly all are the double's shortest decimal. Below
/// kFirstText, it is the double rounded to that many digits. From there on, it counts stored texts.
using SpellingCode = Index;
inline constexpr SpellingCode kShortestDecimal = 0;
inline constexpr SpellingCode kFirstText = 40;

/// Empty if the double does not give the number back.
std::optional<SpellingCode> code_without_text(const WrittenNumber& number);

/// The inverse of `code_without_text`, without the `e+` that Gambit refuses.
std::string spell_number(double value, SpellingCode code = kShortestDecimal);

/// The same number without what Gambit refuses in `+.5e+1_0`.
std::string plain_spelling(std::string_view spelling);

/// A spelling of `intended_rational(value)` that reads back as `value`.
std::string spell_intended(double value);

}  // namespace correq
