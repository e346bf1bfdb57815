// Public interface: stable across releases.
#pragma once

#include <stdexcept>

#define CORREQ_PUBLIC __attribute__((visibility("default")))

namespace correq {

/// The input is at fault. The message names the file and line where there is one. Exit code 2.
class CORREQ_PUBLIC InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The input is valid, but beyond a stated limit of size, depth or memory. Exit code 2.
class CORREQ_PUBLIC LimitError : public InputError {
 public:
  using InputError::InputError;
};

}  // namespace correq
