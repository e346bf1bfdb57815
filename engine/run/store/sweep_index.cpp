#include "run/store/sweep_index.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "base/system/atomic_file.h"
#include "base/system/file_reading.h"
#include "base/text_file.h"
#include "games/formats/load_game.h"
#include "run/config/option_table.h"

namespace correq {
namespace {

using IndexJson = nlohmann::ordered_json;

// The first run has every option, and each later one those in which it differs from the run before.
std::vector<SweepEntry> entries_in(const IndexJson& index, const std::filesystem::path& folder) {
  std::vector<SweepEntry> entries;
  Options options;
  for (const IndexJson& run : index.at("runs")) {
    for (const auto& option : run.at("options").items()) {
      set_option(options, option.key(), option.value().get<std::string>());
    }
    SweepEntry& entry = entries.emplace_back(SweepEntry{options});
    if (is_game_file(options.game)) entry.options.game = (folder / options.game).string();
    entry.options.out = numbered_run(folder, entries.size());
    for (const auto& cell : run.at("outcome").items()) {
      entry.outcome.emplace_back(cell.key(), cell.value().get<std::string>());
    }
  }
  return entries;
}

// So that the folder can be moved.
std::string relative_game(const std::filesystem::path& game, const std::filesystem::path& folder) {
  const auto tidy = [](const std::filesystem::path& path) { return absolute(path).lexically_normal(); };
  const std::filesystem::path inside = tidy(game).lexically_relative(tidy(folder));
  return *inside.begin() == ".." ? absolute(game) : inside;
}

}  // namespace

std::filesystem::path sweep_index_path(const std::filesystem::path& folder) {
  return folder / "sweep-index.json";
}

std::filesystem::path numbered_run(const std::filesystem::path& folder, std::size_t number) {
  return folder / fmt::format("{:04}", number);
}

std::vector<SweepEntry> read_sweep_index(const std::filesystem::path& folder) {
  const std::filesystem::path path = sweep_index_path(folder);
  const std::optional<FilePiece> file = read_piece(path);
  if (!file) return {};
  const auto damaged = [&](const char* cause) {
    return InputError(fmt::format("{} is damaged: {}; delete it and repeat `correq solve` with --continue",
                                  path.string(), cause));
  };
  try {
    return entries_in(IndexJson::parse(decode_text(file->bytes, path.string())), folder);
  } catch (const IndexJson::exception& error) {
    throw damaged(error.what());
  } catch (const InputError& error) {
    throw damaged(error.what());
  }
}

void write_sweep_index(const std::filesystem::path& folder, const std::vector<SweepEntry>& entries) {
  // Saves asking for the working directory at each run.
  const std::filesystem::path whole_folder = absolute(folder);
  std::string text = "{\"runs\":[";
  const Options* before = nullptr;
  for (const SweepEntry& entry : entries) {
    IndexJson run{{"options", IndexJson::object()}, {"outcome", IndexJson::object()}};
    for (const OptionSpec& spec : option_table()) {
      const std::string value = spec.get(entry.options);
      if (spec.key == "out" || (before != nullptr && value == spec.get(*before))) continue;
      run["options"][spec.key] =
          spec.key == "game" && is_game_file(value) ? relative_game(value, whole_folder) : value;
    }
    for (const auto& [heading, cell] : entry.outcome) run["outcome"][heading] = cell;
    text +=
        (before != nullptr ? ",\n" : "\n") + run.dump(-1, ' ', false, IndexJson::error_handler_t::replace);
    before = &entry.options;
  }
  write_file_atomically(sweep_index_path(folder), text + "\n]}\n");
}

}  // namespace correq
