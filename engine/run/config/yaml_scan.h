#pragma once

#include <string>
#include <string_view>

namespace correq {

/// Prepares decoded text for yaml-cpp, which would swallow these mistakes or blame the wrong line: unclosed
/// quotes and brackets, indentation by tabs, control characters. Throws InputError, starting `line N: `.
/// Returns the same lines without comments, and with plain spaces for the other blanks between values.
std::string scan_yaml(std::string_view text);

}  // namespace correq
