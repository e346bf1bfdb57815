#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "correq/options.h"

namespace correq {

inline constexpr std::size_t kMaxConfigBytes = std::size_t{256} << 10U;
/// As many as a Slurm job array takes by default.
inline constexpr std::size_t kMaxSweepRuns = 1000;

/// Keys with the text of their values, as flags give them.
using Settings = std::vector<std::pair<std::string, std::string>>;

struct Config {
  /// Checked, with the file's paths made absolute. Exactly one, unless the file has a sweep; then run
  /// number n is at n - 1, and its `out` is a numbered folder inside `out` below. The last swept key
  /// changes fastest.
  std::vector<Options> runs;
  bool is_sweep = false;
  /// The folder that holds everything written, or empty.
  std::filesystem::path out;
};

/// Reads a YAML file. The flags override it, and take their keys out of a sweep; their paths stay as
/// given. Throws InputError or LimitError, naming the file, the line and the cause.
Config load_config(const std::filesystem::path& file, const Settings& flags = {});

/// The same for a text, as if that file held it.
Config parse_config(const std::string& text, const std::filesystem::path& file, const Settings& flags = {});

/// Whether an argument of `solve` names a config file rather than a game: it ends in .yaml or .yml.
bool is_config_path(std::string_view argument);

}  // namespace correq
