#pragma once

#include <functional>
#include <string>

namespace correq {

/// Hears of what was repaired or ignored in a file. The message names the file and the line.
using Notice = std::function<void(const std::string& message)>;

inline void ignore_notice(const std::string& /*message*/) {}

}  // namespace correq
