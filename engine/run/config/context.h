#pragma once

#include <string>

#include "correq/errors.h"

namespace correq {

/// Runs `action`, and puts `context: ` before the message of an InputError or LimitError that it throws.
template <class Action>
auto with_context(const std::string& context, const Action& action) {
  try {
    return action();
  } catch (const LimitError& error) {
    throw LimitError(context + ": " + error.what());
  } catch (const InputError& error) {
    throw InputError(context + ": " + error.what());
  }
}

inline std::string line_label(int line) { return "line " + std::to_string(line); }

[[noreturn]] inline void refuse_line(int line, const std::string& cause) {
  throw InputError(line_label(line) + ": " + cause);
}

}  // namespace correq
