#include "base/numbers.h"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <cmath>

namespace correq {
namespace {

template <class Number>
std::optional<Number> parse_exactly(std::string_view text) {
  const auto digit_at = [&](std::size_t i) { return i < text.size() && text[i] >= '0' && text[i] <= '9'; };
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool separator = text[i] == '_' && digit_at(i - 1) && digit_at(i + 1);
    const bool plus = i == 0 && text[i] == '+' && !text.starts_with("+-");
    if (!separator && !plus) plain += text[i];
  }
  Number value{};
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  if (error != std::errc{} || end != plain.data() + plain.size()) return std::nullopt;
  return value;
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  const auto value = parse_exactly<double>(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  if (const auto whole = parse_exactly<std::int64_t>(text)) return whole;
  const auto value = parse_number(text);
  if (!value || *value != std::floor(*value) || std::abs(*value) >= 0x1p63) return std::nullopt;
  return static_cast<std::int64_t>(*value);
}

std::string with_commas(std::uint64_t count) {
  std::string text = std::to_string(count);
  for (std::size_t at = text.size(); at > 3; at -= 3) text.insert(at - 3, 1, ',');
  return text;
}

std::string join_numbers(std::span<const double> numbers, std::string_view separator) {
  std::string text;
  for (const double number : numbers) text += fmt::format("{}{}", text.empty() ? "" : separator, number);
  return text;
}

std::string format_bytes(double bytes) {
  constexpr std::array kUnits{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  std::size_t unit = 0;
  for (; bytes >= 1024 && unit + 1 < kUnits.size(); ++unit) bytes /= 1024;
  if (bytes >= 1024) return fmt::format("{:.2g} {}", bytes, kUnits[unit]);
  return fmt::format("{:.{}f} {}", bytes, unit > 0 && bytes < 100 ? 1 : 0, kUnits[unit]);
}

std::string format_duration(double seconds) {
  if (seconds < 120) return fmt::format("{:.0f}s", seconds);
  if (seconds < 7200) return fmt::format("{:.0f}m", seconds / 60);
  return seconds < 48 * 3600 ? fmt::format("{:.0f}h", seconds / 3600)
                             : fmt::format("{:.0f}d", seconds / 86400);
}

}  // namespace correq
