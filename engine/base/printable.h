#pragma once

#include <string>
#include <string_view>

namespace correq {

/// A user's text as valid UTF-8 that cannot steer a terminal. Control characters, those that reorder a line
/// and stray bytes become escapes such as `\x1b`, except for the ASCII characters in `kept`.
std::string printable(std::string_view text, std::string_view kept = {});

}  // namespace correq
