#include "games/formats/probabilities.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/fractions.h"
#include "base/numbers.h"
#include "games/formats/spelling.h"
#include "games/forms/exact_leaves.h"
#include "games/forms/written_numbers.h"

namespace correq {
namespace {

__extension__ using Wide = __int128;
using Spellings = std::optional<std::vector<std::string>>;

struct Fraction {
  std::int64_t top = 0;
  std::int64_t bottom = 1;
};

// The first convergent of the continued fraction that rounds to `value`.
std::optional<Fraction> simple_fraction(double value) {
  constexpr double kLargestBottom = 1e9;
  Fraction before{0, 1};
  Fraction now{1, 0};
  for (double rest = value;;) {
    const double whole = std::floor(rest);
    if (!(whole * static_cast<double>(std::max<std::int64_t>(now.bottom, 1)) <= kLargestBottom)) break;
    const auto term = static_cast<std::int64_t>(whole);
    before = std::exchange(now, {term * now.top + before.top, term * now.bottom + before.bottom});
    if (static_cast<double>(now.top) / static_cast<double>(now.bottom) == value) return now;
    if (rest == whole) break;
    rest = 1 / (rest - whole);
  }
  return std::nullopt;
}

Spellings as_fractions(std::span<const double> probabilities) {
  std::vector<std::string> spellings;
  Fraction sum;
  for (const double probability : probabilities) {
    const std::optional<Fraction> part = simple_fraction(probability);
    if (!part || sum.bottom > 1'000'000'000 || sum.top > sum.bottom) return std::nullopt;
    sum = {sum.top * part->bottom + part->top * sum.bottom, sum.bottom * part->bottom};
    const std::int64_t common = std::gcd(sum.top, sum.bottom);
    sum = {sum.top / common, sum.bottom / common};
    spellings.push_back(part->bottom == 1 ? std::to_string(part->top)
                                          : fmt::format("{}/{}", part->top, part->bottom));
  }
  return sum.top == sum.bottom ? Spellings(std::move(spellings)) : std::nullopt;
}

// How far the next double is, in the direction of `towards`.
double gap(double value, double towards) { return std::abs(std::nextafter(value, towards) - value); }

// How far the sum can move while each number still rounds to the same double.
double total_half_gap(std::span<const double> probabilities, double towards) {
  double total = 0;
  for (const double probability : probabilities) total += gap(probability, towards) / 2;
  return total;
}

constexpr int kPlaces = 36;

// In units of the last place.
Wide to_units(double value) {
  Wide units = 0;
  for (const char digit : fmt::format("{:.{}f}", value, kPlaces)) {
    if (digit >= '0') units = 10 * units + (digit - '0');
  }
  return units;
}

// Shares out what the sum lacks, moving each number by less than half the way to the next double.
Spellings as_long_decimals(std::span<const double> probabilities) {
  Wide lack = to_units(1);
  for (const double probability : probabilities) lack -= to_units(probability);
  std::vector<std::string> spellings;
  for (const double probability : probabilities) {
    const auto room = [&](double towards) {
      return std::max<Wide>(to_units(gap(probability, towards)) / 2 - 2, 0);
    };
    const Wide share = std::clamp(lack, -room(0), room(1));
    lack -= share;
    std::string text = fmt::format("{:0{}}", to_units(probability) + share, kPlaces + 1).insert(1, ".");
    if (parse_number(text) != probability) return std::nullopt;
    spellings.push_back(std::move(text));
  }
  return lack == 0 ? Spellings(std::move(spellings)) : std::nullopt;
}

bool reads_back_as(const std::vector<std::string>& spellings, std::span<const double> probabilities) {
  std::vector<double> values;
  double slack = 0;
  for (const std::string& spelling : spellings) {
    values.push_back(parse_rational(spelling).value_or(-1));
    slack += rounding_slack(spelling);
  }
  rescale_if_rounded(values, slack);
  return std::ranges::equal(values, probabilities);
}

// So many digits tell the reader that nothing was rounded.
void pad_with_zeros(std::string& spelling) {
  if (spelling.find('/') != std::string::npos) return;
  const std::size_t end = std::min(spelling.find_first_of("eE"), spelling.size());
  spelling.insert(end, 30, '0');
  if (spelling.find('.') == std::string::npos) spelling.insert(end, 1, '.');
}

Spellings as_given(const Cursor& cursor, std::span<const double> probabilities) {
  const WrittenCursor* const written = as_written(cursor);
  std::vector<std::string> spellings(probabilities.size());
  for (int action = 0; action < std::ssize(spellings); ++action) {
    spellings[action] =
        written != nullptr ? written->written_probability(action) : spell_intended(probabilities[action]);
  }
  if (reads_back_as(spellings, probabilities)) return spellings;
  std::ranges::for_each(spellings, pad_with_zeros);
  return reads_back_as(spellings, probabilities) ? Spellings(std::move(spellings)) : std::nullopt;
}

}  // namespace

std::optional<double> rescale_if_rounded(std::span<double> probabilities, double slack) {
  constexpr double kSinglePrecision = 1e-6;
  const long double sum = std::accumulate(probabilities.begin(), probabilities.end(), 0.0L);
  const long double miss = std::abs(sum - 1);
  const bool slight = miss <= std::min(static_cast<double>(probabilities.size()) * 0x1p-52, 1e-10);
  if (slight && (miss > slack || miss <= total_half_gap(probabilities, sum > 1 ? 0 : 1))) return std::nullopt;
  if (!(miss <= std::max(explained_miss(slack), kSinglePrecision))) return std::nullopt;
  for (double& probability : probabilities) probability = static_cast<double>(probability / sum);
  return slight ? std::nullopt : std::optional(static_cast<double>(sum));
}

std::vector<std::string> spell_probabilities(std::span<const double> probabilities) {
  if (std::ranges::all_of(probabilities, [](double value) { return value >= 0 && value <= 1; })) {
    if (Spellings fractions = as_fractions(probabilities)) return std::move(*fractions);
    if (Spellings decimals = as_long_decimals(probabilities)) return std::move(*decimals);
  }
  // So many digits tell the reader that nothing was rounded.
  std::vector<std::string> unchanged;
  for (const double value : probabilities)
    std::erase(unchanged.emplace_back(fmt::format("{:.30e}", value)), '+');
  return unchanged;
}

SpelledChance spell_chance(const Cursor& cursor, int actions, bool prefer_sum_of_one) {
  std::vector<double> probabilities(actions);
  for (int action = 0; action < actions; ++action) probabilities[action] = cursor.probability(action);
  const auto is_probability = [](double value) { return value >= 0 && value < 2; };
  if (!std::ranges::all_of(probabilities, is_probability)) return {spell_probabilities(probabilities), false};

  std::vector<std::string> fractions;
  for (const Rational& exact : exact_probabilities(cursor, actions)) fractions.push_back(exact.get_str());
  if (reads_back_as(fractions, probabilities)) return {std::move(fractions), true};

  const auto with_sum = [](std::vector<std::string> spellings) {
    Rational sum;
    for (const std::string& spelling : spellings) sum += written_rational(spelling);
    return SpelledChance{std::move(spellings), sum == 1};
  };
  SpelledChance nearby = with_sum(spell_probabilities(probabilities));
  Spellings spellings = as_given(cursor, probabilities);
  if (!spellings) return nearby;
  SpelledChance given = with_sum(std::move(*spellings));
  return prefer_sum_of_one && nearby.sums_to_one && !given.sums_to_one ? nearby : given;
}

}  // namespace correq
