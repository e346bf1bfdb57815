#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "correq/options.h"

namespace correq {

/// As the option `start` of a sweep: each run begins from the one before.
inline constexpr const char* kPreviousRun = "previous";

/// One option of `solve`: a flag, a YAML key and a Python keyword argument.
struct OptionSpec {
  /// `max_iterations`
  std::string key;
  /// `N|none`
  std::string syntax;
  std::string help;
  /// Whether `resume` takes a new value.
  bool on_resume;
  /// Throws InputError with what the value must be; `set_option` adds the key.
  void (*set)(Options&, std::string_view text);
  /// Text from which `set` restores the value exactly. Empty only for an unset `game` or `out`.
  std::string (*get)(const Options&);

  /// `--max-iterations`
  std::string flag() const;
  std::string default_text() const { return get(Options{}); }
};

const std::vector<OptionSpec>& option_table();
std::vector<std::string> option_keys();

/// Lower case, with `_` for `-`.
std::string normal_key(std::string_view key);

/// Takes any spelling that `normal_key` does. Throws InputError with a "did you mean".
const OptionSpec& find_option(std::string_view key);

/// Throws InputError, naming the key and what it takes, and then leaves the options unchanged.
void set_option(Options& options, std::string_view key, std::string_view text);

std::string get_option(const Options& options, std::string_view key);

/// Throws InputError if options contradict each other or, having been set directly, are out of range.
/// Ignores `game`, which callers that bring their own game leave empty.
void check_options(const Options& options);

/// The same, and also if they contradict the objective, be it weights or a value for each leaf.
void check_request(const Options& options, bool has_leaf_values);

}  // namespace correq
