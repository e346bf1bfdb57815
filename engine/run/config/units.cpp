#include "run/config/units.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "base/numbers.h"
#include "base/words.h"

namespace correq {
namespace {

struct TimeUnit {
  double seconds;
  std::array<std::string_view, 5> names;
};

constexpr std::array kTimeUnits{
    TimeUnit{86400, {"d", "day", "days"}}, TimeUnit{3600, {"h", "hr", "hrs", "hour", "hours"}},
    TimeUnit{60, {"m", "min", "mins", "minute", "minutes"}},
    TimeUnit{1, {"s", "sec", "secs", "second", "seconds"}}, TimeUnit{1e-3, {"ms"}}};

// Removes from the front of `text` the longest run of these characters, and the blanks after it.
std::string_view take(std::string_view& text, std::string_view characters) {
  const std::string_view run = text.substr(0, text.find_first_not_of(characters));
  text = trim(text.substr(run.size()));
  return run;
}

// No unit starts with an e, so an e belongs to the number.
std::optional<double> take_amount(std::string_view& text) {
  const auto amount = parse_number(take(text, "0123456789._e+-"));
  return amount >= 0.0 ? amount : std::nullopt;
}

// The forms of sbatch: M:S, H:M:S, D-H, D-H:M and D-H:M:S.
std::optional<double> parse_slurm_time(std::string_view text) {
  std::vector<double> fields;
  std::string marks;
  for (;; text.remove_prefix(1)) {
    const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
    const std::optional<std::int64_t> field = parse_integer(digits);
    if (!field) return std::nullopt;
    fields.push_back(static_cast<double>(*field));
    text.remove_prefix(digits.size());
    if (text.empty()) break;
    marks += text[0];
  }
  const bool has_days = marks == "-" || marks == "-:" || marks == "-::";
  if (!has_days && marks != ":" && marks != "::") return std::nullopt;
  std::size_t unit = has_days ? 0 : 4 - fields.size();
  double total = 0;
  for (const double field : fields) total += field * kTimeUnits[unit++].seconds;
  return total;
}

}  // namespace

std::optional<double> parse_duration(std::string_view text) {
  const std::string lower = lowercase(trim(text));
  if (const auto seconds = parse_number(lower); seconds >= 0.0) return seconds;
  if (const auto seconds = parse_slurm_time(lower)) return seconds;
  std::string_view rest = lower;
  double total = 0;
  do {
    const auto amount = take_amount(rest);
    const std::string_view name = take(rest, "abcdefghijklmnopqrstuvwxyz");
    const auto unit = std::ranges::find_if(
        kTimeUnits, [&](const TimeUnit& known) { return std::ranges::count(known.names, name) > 0; });
    if (!amount || name.empty() || unit == kTimeUnits.end()) return std::nullopt;
    total += *amount * unit->seconds;
  } while (!rest.empty());
  return std::isfinite(total) ? std::optional(total) : std::nullopt;
}

std::optional<std::uint64_t> parse_size(std::string_view text) {
  const std::string lower = lowercase(trim(text));
  if (const auto whole = parse_integer(lower); whole && *whole >= 0) return *whole;
  std::string_view unit = lower;
  const auto amount = take_amount(unit);
  if (!amount || unit.empty()) return std::nullopt;
  double bytes = *amount;
  if (unit != "b") {
    const std::size_t prefix = std::string_view("kmgtp").find(unit[0]);
    const std::string_view tail = unit.substr(1);
    if (prefix == std::string_view::npos || !(tail.empty() || tail == "i" || tail == "ib" || tail == "b")) {
      return std::nullopt;
    }
    bytes *= std::pow(tail == "b" ? 1000 : 1024, prefix + 1);
  }
  if (bytes >= 0x1p63) return std::nullopt;
  return std::llround(bytes);
}

std::string duration_text(double seconds) {
  for (const TimeUnit& unit : kTimeUnits) {
    const double count = std::floor(seconds / unit.seconds);
    if (unit.seconds > 1 && count * unit.seconds == seconds) return fmt::format("{}{}", count, unit.names[0]);
  }
  return fmt::format("{}s", seconds);
}

std::string size_text(std::uint64_t bytes) {
  constexpr std::array kUnits{"", "KiB", "MiB", "GiB", "TiB"};
  std::size_t unit = 0;
  for (; bytes > 0 && bytes % 1024 == 0 && unit + 1 < kUnits.size(); ++unit) bytes /= 1024;
  return fmt::format("{}{}", bytes, kUnits[unit]);
}

}  // namespace correq
