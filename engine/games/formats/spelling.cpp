#include "games/formats/spelling.h"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "base/fractions.h"
#include "games/forms/exact_leaves.h"

namespace correq {
namespace {

// The digits from the first to the last that is not 0. A count of kFirstText stands for any more.
class SignificantDigits {
 public:
  explicit SignificantDigits(std::string_view decimal) {
    std::size_t seen = 0;
    for (const char letter : decimal) {
      if (letter == 'e' || letter == 'E') break;
      if (letter < '0' || letter > '9' || (letter == '0' && seen == 0)) continue;
      if (seen < kFirstText) digits_[seen++] = letter;
      if (letter != '0') count_ = seen;
    }
  }

  std::string_view view() const { return {digits_.data(), count_}; }

 private:
  std::array<char, kFirstText> digits_{};
  std::size_t count_ = 0;
};

template <class... Precision>
bool prints_as(std::string_view digits, double value, Precision... precision) {
  std::array<char, 2 * std::size_t{kFirstText}> text{};
  const auto printed = std::to_chars(text.data(), text.data() + text.size(), value,
                                     std::chars_format::scientific, precision...);
  return SignificantDigits({text.data(), printed.ptr}).view() == digits;
}

}  // namespace

std::optional<SpellingCode> code_without_text(const WrittenNumber& number) {
  const auto [value, spelling] = number;
  if (spelling.find('/') != std::string_view::npos) return std::nullopt;
  const bool is_short = spelling.size() <= std::numeric_limits<double>::digits10;
  if (value == 0 || (is_short && std::isnormal(value))) return kShortestDecimal;
  const SignificantDigits digits(spelling);
  const auto count = static_cast<SpellingCode>(digits.view().size());
  if (prints_as(digits.view(), value)) return kShortestDecimal;
  if (count < kFirstText && prints_as(digits.view(), value, static_cast<int>(count) - 1)) return count;
  return std::nullopt;
}

std::string spell_number(double value, SpellingCode code) {
  std::string text =
      code == kShortestDecimal ? fmt::format("{}", value) : fmt::format("{:.{}g}", value, code);
  std::erase(text, '+');
  return text;
}

std::string plain_spelling(std::string_view spelling) {
  std::string text(spelling);
  std::erase_if(text, [](char letter) { return letter == '+' || letter == '_'; });
  const std::size_t sign = text.starts_with('-') ? 1 : 0;
  if (text[sign] == '.') text.insert(sign, 1, '0');
  return text;
}

std::string spell_intended(double value) {
  if (!std::isfinite(value) || (value == std::floor(value) && std::abs(value) < 1e15))
    return spell_number(value);
  const Rational intended = intended_rational(value);
  const auto fits = [&](const std::string& text) {
    return written_rational(text) == intended && parse_rational(text) == value;
  };
  for (const SpellingCode code : {kShortestDecimal, SpellingCode{15}, SpellingCode{16}, SpellingCode{17}}) {
    if (std::string decimal = spell_number(value, code); fits(decimal)) return decimal;
  }
  const std::string fraction = intended.get_str();
  return fits(fraction) ? fraction : spell_number(value);
}

}  // namespace correq
