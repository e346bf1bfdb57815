#pragma once

#include <string>

#include "base/index.h"

namespace correq {

/// `file: line 3: cause`. Line 0 stands for the file as a whole.
inline std::string at_line(const std::string& source, Index line, const std::string& cause) {
  return source + (line == 0 ? "" : ": line " + std::to_string(line)) + ": " + cause;
}

}  // namespace correq
