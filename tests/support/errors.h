#pragma once

#include <string>

#include "correq/errors.h"

namespace correq {

/// The message of the exception that `action` throws, or "no error".
template <class Error = InputError, class Action>
std::string error_of(const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace correq
