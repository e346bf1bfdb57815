#include "run/solve/stored_options.h"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "games/catalog/registry.h"
#include "games/formats/load_game.h"
#include "run/config/option_table.h"

namespace correq {
namespace {

bool is_same_game(const std::string& wanted, const std::string& stored) {
  if (is_game_file(wanted) != is_game_file(stored)) return false;
  if (!is_game_file(wanted)) return make_builtin_game(wanted)->name() == make_builtin_game(stored)->name();
  std::ifstream first(wanted, std::ios::binary);
  std::ifstream second(stored, std::ios::binary);
  using Bytes = std::istreambuf_iterator<char>;
  // The folder's copy does without the original.
  return !first || std::equal(Bytes(first), Bytes(), Bytes(second), Bytes());
}

// Earlier releases stored the weights 1,1 as welfare.
bool is_same_value(const OptionSpec& spec, const std::string& wanted, const std::string& stored) {
  const auto is_welfare = [](const std::string& text) { return text == "welfare" || text == "1,1"; };
  return wanted == stored || (spec.key == "objective" && is_welfare(wanted) && is_welfare(stored));
}

}  // namespace

Options with_overrides(Options options, const Overrides& overrides) {
  for (const auto& [key, text] : overrides) {
    const OptionSpec& spec = find_option(key);
    if (!spec.on_resume)
      throw InputError(fmt::format("{} is fixed when a run starts, so resume cannot change it", spec.key));
    set_option(options, key, text);
  }
  return options;
}

Options options_to_continue(const Options& wanted_options, std::span<const double> leaf_values,
                            const RunFiles& names) {
  Options options = names.read_options();
  const auto refuse = [&](const std::string& key) {
    throw InputError(
        fmt::format("{}: the folder holds a run with another {}; choose another folder, or go on with that "
                    "run by `correq resume {}`",
                    names.folder.string(), key, names.folder.string()));
  };
  if (!is_same_game(wanted_options.game, options.game)) refuse("game");
  if (options.objective_column.empty() && !std::ranges::equal(leaf_values, names.read_leaf_values()))
    refuse("objective");
  for (const OptionSpec& spec : option_table()) {
    const std::string wanted = spec.get(wanted_options);
    if (spec.key == "game" || spec.key == "out" || spec.key == "start" ||
        is_same_value(spec, wanted, spec.get(options)))
      continue;
    if (!spec.on_resume) refuse(spec.key);
    spec.set(options, wanted);
  }
  return options;
}

}  // namespace correq
