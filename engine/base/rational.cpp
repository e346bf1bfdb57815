#include "base/rational.h"

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>

namespace correq {
namespace {

// Any decimal of so many digits survives the trip through a double.
constexpr int kFaithfulDigits = 15;

// A longer decimal matches the double of a simple fraction, such as 12/19, too often by accident.
constexpr int kTypedDigits = 10;

// A fraction with a larger denominator could round to a given double by accident.
constexpr unsigned kLargestDenominator = 1'000'000;

// `text` is in fmt's exponent form, such as -1.25e-03.
Rational from_exponent_form(const std::string& text) {
  const std::size_t mark = text.find('e');
  const int exponent = std::stoi(text.substr(mark + 1)) - static_cast<int>(mark - text.find('.') - 1);
  std::string digits = text.substr(0, mark);
  std::erase(digits, '.');
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), 10, std::abs(exponent));
  const Rational whole(mpz_class(digits, 10));
  return exponent < 0 ? Rational(whole / power) : Rational(whole * power);
}

std::optional<Rational> as_decimal(double value, int digits) {
  Rational decimal = from_exponent_form(fmt::format("{:.{}e}", value, digits - 1));
  return nearest_double(decimal) == value ? std::optional(std::move(decimal)) : std::nullopt;
}

// The first convergent of the continued fraction that rounds to `value`.
std::optional<Rational> as_fraction(double value) {
  mpz_class top = 1;
  mpz_class bottom = 0;
  mpz_class earlier_top = 0;
  mpz_class earlier_bottom = 1;
  for (Rational rest(value);; rest = 1 / rest) {
    mpz_class whole;
    mpz_fdiv_q(whole.get_mpz_t(), rest.get_num_mpz_t(), rest.get_den_mpz_t());
    earlier_top += whole * top;
    earlier_bottom += whole * bottom;
    top.swap(earlier_top);
    bottom.swap(earlier_bottom);
    if (bottom > kLargestDenominator) return std::nullopt;
    if (Rational fraction(top, bottom); nearest_double(fraction) == value) return fraction;
    rest -= whole;
  }
}

}  // namespace

Rational intended_rational(double value) {
  if (value == std::floor(value) && std::abs(value) <= 0x1p53) return {value};
  if (auto decimal = as_decimal(value, kTypedDigits)) return std::move(*decimal);
  if (auto fraction = as_fraction(value)) return std::move(*fraction);
  if (auto decimal = as_decimal(value, kFaithfulDigits)) return std::move(*decimal);
  return as_decimal(value, kFaithfulDigits + 1).value_or(from_exponent_form(fmt::format("{:.16e}", value)));
}

double nearest_double(const Rational& value) {
  const double inner = value.get_d();
  const double outer = std::nextafter(inner, value > 0 ? HUGE_VAL : -HUGE_VAL);
  if (!std::isfinite(outer)) return inner;
  const int closer = cmp(abs(Rational(outer) - value), abs(value - Rational(inner)));
  const bool outer_is_even = (std::bit_cast<std::uint64_t>(outer) & 1U) == 0;
  return closer < 0 || (closer == 0 && outer_is_even) ? outer : inner;
}

double double_above(const Rational& value) {
  const double nearest = nearest_double(value);
  return std::isfinite(nearest) && Rational(nearest) < value ? std::nextafter(nearest, HUGE_VAL) : nearest;
}

}  // namespace correq
