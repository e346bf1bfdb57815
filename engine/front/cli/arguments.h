#pragma once

#include <array>
#include <optional>
#include <string>

#include "correq/solve.h"

namespace correq {

/// A command line, checked for its shape. The values of options are still text.
struct Arguments {
  std::string command;
  /// GAME, CONFIG or DIR.
  std::string subject;
  /// Those of `status`.
  std::vector<std::string> folders;
  /// What `verify` or `--compare` reads, or what `-o` writes.
  std::string file;
  /// The flags that are options of the table.
  Overrides settings;
  bool json = false;
  bool quiet = false;

  std::string format;
  std::uint64_t count = 1;
  std::uint64_t seed = 0;
  /// Those of `region`, counted from 0.
  std::array<int, 2> players{0, 1};

  std::optional<std::size_t> vertex;
  /// Of `explain`.
  std::size_t top = 10;

  /// Those of `bench`.
  std::vector<int> threads;

  std::optional<std::size_t> run;
  bool continues = false;
  bool count_runs = false;
  bool portable = false;
};

/// Empty after printing the help or the version. Throws InputError.
std::optional<Arguments> parse_arguments(int argc, const char* const* argv);

}  // namespace correq
