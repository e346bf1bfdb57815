#include "base/portable_math.h"

#include <array>
#include <numbers>

namespace correq {
namespace {

// ln 2 in two parts. The first has 32 bits, so that its multiples are exact.
constexpr double kLogTwoHigh = 0x1.62e42feep-1;
constexpr double kLogTwoLow = 0x1.a39ef35793c76p-33;

// Both are listed from the highest power down.
constexpr auto kOddReciprocals = [] {
  std::array<double, 10> terms{};
  for (std::size_t i = 0; i < terms.size(); ++i) terms[i] = 1 / (21 - 2 * static_cast<double>(i));
  return terms;
}();
constexpr auto kReciprocalFactorials = [] {
  std::array<double, 14> terms{};
  double factorial = 1;
  for (std::size_t power = 0; power < terms.size(); factorial *= static_cast<double>(++power))
    terms[terms.size() - 1 - power] = 1 / factorial;
  return terms;
}();

template <std::size_t kCount>
double polynomial(const std::array<double, kCount>& terms, double at) {
  double sum = 0;
#pragma GCC unroll 16
  for (const double term : terms) sum = sum * at + term;
  return sum;
}

}  // namespace

// By the series of 2 atanh((m - 1) / (m + 1)), for a mantissa m near 1.
double portable_log(double value) {
  int exponent = 0;
  double mantissa = std::frexp(value, &exponent);
  if (mantissa < std::numbers::sqrt2 / 2) {
    mantissa *= 2;
    --exponent;
  }
  const double ratio = (mantissa - 1) / (mantissa + 1);
  const double square = ratio * ratio;
  const double rest = 2 * ratio * square * polynomial(kOddReciprocals, square);
  return exponent * kLogTwoHigh + (2 * ratio + (rest + exponent * kLogTwoLow));
}

double portable_exp(double value) {
  if (!(std::abs(value) < 750)) return value < 0 ? 0 : value * HUGE_VAL;
  const double twos = std::floor(value * std::numbers::log2e + 0.5);
  const double rest = (value - twos * kLogTwoHigh) - twos * kLogTwoLow;
  return std::ldexp(polynomial(kReciprocalFactorials, rest), static_cast<int>(twos));
}

}  // namespace correq
