#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace correq {

/// Seconds, from `90`, `90s`, `1.5h`, `15 min` or `1h30m`, or as for Slurm: `12:00:00`, `1-00:00:00`.
std::optional<double> parse_duration(std::string_view text);

/// Bytes, from `4096`, `16GiB`, `16G` (the same) or `16 GB` (powers of 1000).
std::optional<std::uint64_t> parse_size(std::string_view text);

/// In the largest unit that loses nothing, so that the text reads back equal.
std::string duration_text(double seconds);
std::string size_text(std::uint64_t bytes);

}  // namespace correq
