#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace correq {

/// A finite decimal number as people type it: `-2.5`, `+1e-4`, `1_000`, `010` (ten). Ignores the locale.
std::optional<double> parse_number(std::string_view text);

/// The same spellings, for a whole number that fits 64 bits: `1e6` is one, `1.5` is not.
std::optional<std::int64_t> parse_integer(std::string_view text);

/// `1,728,000`
std::string with_commas(std::uint64_t count);

/// Each with all the digits that it needs. fmt::join of fmt 8 keeps only six.
std::string join_numbers(std::span<const double> numbers, std::string_view separator);

/// Roughly: `45s`, `12m`, `3h` or `5d`.
std::string format_duration(double seconds);

/// `1.5 GiB`
std::string format_bytes(double bytes);

}  // namespace correq
