#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace correq {

inline constexpr std::size_t kMaxYamlDepth = 8;
/// Keys, values, lists and maps, with each alias counted as all that it stands for.
inline constexpr std::size_t kMaxYamlValues = 20'000;
inline constexpr std::size_t kMaxYamlValueBytes = 4096;

struct YamlValue {
  /// kBlank is a missing value; kNull is a written `null` or `~`.
  enum class Kind { kBlank, kNull, kText, kList, kMap };

  Kind kind = Kind::kBlank;
  int line = 1;
  std::string text{};
  /// For a map, keys and values in turn, repeated keys included.
  std::vector<YamlValue> items{};
};

/// Reads the one document in decoded text. Aliases become copies; no text is converted to a number.
/// Throws InputError or LimitError, starting `line N: `.
YamlValue parse_yaml(std::string_view text);

}  // namespace correq
