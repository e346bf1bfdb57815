#include "run/config/option_text.h"

#include <fmt/format.h>

#include "games/formats/load_game.h"
#include "run/config/option_table.h"

namespace correq {
namespace {

std::string yaml_quoted(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += byte < 0x20 || byte == 0x7F ? fmt::format("\\x{:02x}", byte) : std::string(1, letter);
  }
  return quoted + '"';
}

// The leading `./` keeps a name from being read as a built-in game, or `~` as the home folder.
std::string path_from(const std::filesystem::path& folder, const std::filesystem::path& path) {
  const std::filesystem::path whole = absolute(path);
  const std::filesystem::path relative = whole.lexically_relative(absolute(folder / "."));
  if (relative.empty() || *relative.begin() == "..") return whole;
  return relative == "." ? "." : "./" + relative.string();
}

}  // namespace

std::string config_text(const Options& options, const std::filesystem::path& folder) {
  Options saved = options;
  if (is_game_file(options.game)) saved.game = path_from(folder, options.game);
  if (!options.out.empty()) saved.out = path_from(folder, options.out);
  const bool names_a_start = !options.start.empty() && options.start != kPreviousRun;
  if (names_a_start) saved.start = path_from(folder, options.start);
  std::string text;
  for (const OptionSpec& spec : option_table()) {
    const std::string value = spec.get(saved);
    const bool users_text = spec.key == "game" || spec.key == "out" ||
                            (spec.key == "start" && names_a_start) ||
                            (spec.key == "require" && !options.require.empty()) ||
                            (spec.key == "objective" && !options.objective_column.empty());
    if (!value.empty()) text += fmt::format("{}: {}\n", spec.key, users_text ? yaml_quoted(value) : value);
  }
  return text;
}

}  // namespace correq
