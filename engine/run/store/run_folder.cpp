#include "run/store/run_folder.h"

#include <fmt/format.h>

#include <ctime>
#include <sstream>

#include "base/numbers.h"
#include "base/system/file_reading.h"
#include "base/system/heartbeat.h"
#include "base/system/output_stream.h"
#include "base/system/stop_signals.h"
#include "base/text_file.h"
#include "base/words.h"
#include "games/formats/efg_writer.h"
#include "games/formats/load_game.h"
#include "results/present/json.h"
#include "run/checkpoint/part_files.h"
#include "run/config/config_file.h"
#include "run/config/context.h"
#include "run/config/option_table.h"
#include "run/config/option_text.h"
#include "run/config/yaml_tree.h"
#include "run/store/game_copy.h"
#include "run/store/sweep_index.h"

namespace correq {
namespace {

// A run makes its lock file first, so without that or a config these files are somebody else's.
const std::filesystem::path& claim_folder(const RunFiles& names, FileSystem& files) {
  const auto is_ours = [&] {
    return is_present(names.folder / FolderLock::kFileName) || is_present(names.config());
  };
  for (const auto& path :
       {names.games(), names.leaf_values(), names.conditions(), names.log(), names.metrics(), names.outlook(),
        names.result(), names.refusal(), names.checkpoint(), names.previous_checkpoint(),
        parts_folder(names.checkpoint()), names.folder / Heartbeat::kFileName}) {
    if (!is_present(path) || is_ours()) continue;
    throw InputError(
        fmt::format("{} exists and a run would overwrite it; choose another folder", path.string()));
  }
  files.create_directories(names.folder);
  return names.folder;
}

std::string utc_time() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &parts));
  return text.data();
}

// The config's reader blames the input for any failure. If the disk is at fault, `read_piece` says so.
Config load_stored_config(const std::filesystem::path& path) {
  try {
    return load_config(path);
  } catch (const InputError&) {
    read_piece(path, 0, kMaxConfigBytes);
    return load_config(path);
  }
}

}  // namespace

bool RunFiles::has_checkpoint() const {
  return is_present(checkpoint()) || is_present(previous_checkpoint());
}

bool RunFiles::is_started() const {
  const bool is_ours = is_present(config()) || is_present(folder / FolderLock::kFileName);
  return is_ours && (is_present(log()) || has_checkpoint());
}

void RunFiles::refuse_if_started() const {
  if (!is_started()) return;
  throw InputError(
      fmt::format("{}: the folder already holds a run; continue it with `correq resume`, or choose "
                  "another folder",
                  folder.string()));
}

void RunFiles::refuse_unless_run() const {
  if (is_present(config())) return;
  throw InputError(
      fmt::format("{}: not a run folder: {}", folder.string(),
                  is_present(folder) ? "it has no " + config().filename().string() : "it does not exist"));
}

Options RunFiles::read_options() const {
  refuse_unless_run();
  const Config stored = load_stored_config(config());
  if (stored.is_sweep) throw InputError(config().string() + ": the config of one run cannot have a sweep");
  Options options = stored.runs.front();
  options.out = folder;
  if (std::optional<FilePiece> file = read_piece(conditions())) {
    const std::string text = decode_text(std::move(file->bytes), conditions().string());
    with_context(conditions(), [&] { set_option(options, "require", text); });
  }
  return options;
}

std::optional<Result> RunFiles::read_result() const {
  if (std::optional<Result> stored = read_stored_result(result())) return stored;
  return read_piece(result()) ? read_stored_result(result()) : std::nullopt;
}

std::optional<Outlook> RunFiles::read_outlook() const {
  const std::optional<FilePiece> file = read_piece(outlook(), 0, 1U << 16U);
  return file ? parse_outlook(file->bytes) : std::nullopt;
}

std::string RunFiles::read_refusal() const {
  const std::optional<FilePiece> file = read_piece(refusal(), 0, 1U << 16U);
  return file ? file->bytes.substr(0, file->bytes.find_first_of("\r\n")) : "";
}

std::vector<double> RunFiles::read_leaf_values() const {
  std::vector<double> values;
  std::optional<FilePiece> file = read_piece(leaf_values());
  if (!file) return values;
  std::istringstream lines(decode_text(std::move(file->bytes), leaf_values().string()));
  std::size_t number = 1;
  for (std::string line; std::getline(lines, line); ++number) {
    if (trim(line).empty()) continue;
    const std::optional<double> value = parse_number(trim(line));
    if (!value)
      throw InputError(
          fmt::format("{}: line {}: expected a number, not {}", leaf_values().string(), number, quote(line)));
    values.push_back(*value);
  }
  return values;
}

void RunFiles::load_checkpoint(const Supervisor& supervisor, const Loader& load) const {
  std::vector<std::string> faults;
  const auto warn = [&] {
    if (!faults.empty()) supervisor.notice(faults.front() + "; using the previous checkpoint");
  };
  for (const std::filesystem::path& path : {checkpoint(), previous_checkpoint()}) {
    // The latest is missing between the two renames of a save, and a file server's answer may be out of date.
    for (int attempt = 1;; ++attempt) {
      try {
        return load(path, warn);
      } catch (const DamagedFile& error) {
        faults.emplace_back(error.what());
        break;
      } catch (const MissingFile&) {
        if (!is_present(path)) break;
        if (attempt == 3) throw FileError(path, "read", ENOENT);
      }
    }
  }
  if (faults.empty()) return;
  throw InputError(join(faults, ", and ") +
                   "; restore a copy, or delete the damaged files to start the run again");
}

std::vector<std::filesystem::path> numbered_runs(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> runs;
  for (const SweepEntry& entry : read_sweep_index(folder)) runs.push_back(entry.options.out);
  if (!runs.empty()) return runs;
  while (is_present(RunFiles{numbered_run(folder, runs.size() + 1)}.config())) {
    runs.push_back(numbered_run(folder, runs.size() + 1));
  }
  return runs;
}

void stop_on_signal() {
  if (StopSignals::requested()) throw Stopped(Status::kInterrupted);
}

RunFolder::RunFolder(const std::filesystem::path& folder, FileSystem& files, const Poll& poll)
    : names_{folder}, files_(files), lock_(claim_folder(names_, files), poll) {
  // Only the folder's owner writes checkpoints, but anyone may be exporting to a file here.
  remove_partials(names_.checkpoint(), Partials::kAll, files_);
  remove_partials(folder / "", Partials::kAbandoned, files_);
}

void RunFolder::prepare(Options options, const Game* game, std::span<const double> leaf_values) {
  for (const auto& stale : {names_.leaf_values(), names_.conditions(), names_.result()}) files_.remove(stale);
  if (game != nullptr || is_game_file(options.game)) options.game = store_game(options.game, game);
  const auto write_values = [&](std::ostream& out) {
    for (const double value : leaf_values) out << fmt::format("{}\n", value);
  };
  if (!leaf_values.empty()) stream_to_file(names_.leaf_values(), write_values, files_);
  write_config(std::move(options));
}

std::string RunFolder::store_game(const std::string& source, const Game* game) {
  if (game == nullptr) return copy_game_into(names_.games(), source, files_);
  files_.create_directories(names_.games());
  const std::filesystem::path copy = names_.games() / "game.efg";
  stream_to_file(
      copy, [&](std::ostream& out) { write_efg(*game, out); }, files_);
  return copy;
}

void RunFolder::write_config(Options options) {
  options.out = names_.folder;
  if (get_option(options, "require").size() > kMaxYamlValueBytes / 2)
    write_file_atomically(names_.conditions(), join(std::exchange(options.require, {}), "\n") + "\n", files_);
  write_file_atomically(names_.config(), config_text(options, names_.folder), files_);
}

void RunFolder::log(const std::string& line) { append_to_log(fmt::format("{} {}\n", utc_time(), line)); }

void RunFolder::log(const Progress& progress) {
  if (const std::string lines = table_.lines_for(progress); !lines.empty()) append_to_log(lines);
}

void RunFolder::append_to_log(const std::string& lines) {
  if (!log_) {
    files_.remove(names_.refusal());
    log_ = files_.append(names_.log());
  }
  log_->write(lines);
}

void RunFolder::record_refusal(const std::string& reason) {
  if (names_.has_checkpoint()) return log("refused: " + reason);
  log_.reset();
  for (const auto& path : {names_.metrics(), names_.outlook(), names_.result(), names_.log()})
    files_.remove(path);
  write_file_atomically(names_.refusal(), reason + "\n", files_);
}

void RunFolder::keep_as_latest(const std::filesystem::path& checkpoint) {
  if (checkpoint != names_.checkpoint() && is_present(names_.checkpoint())) {
    files_.rename(names_.checkpoint(), names_.folder / "checkpoint.damaged");
  }
}

void RunFolder::save_checkpoint(const std::function<void(AtomicFile&)>& write) {
  const auto tidy = [&] {
    remove_unnamed_parts(std::array{names_.checkpoint(), names_.previous_checkpoint()}, files_);
  };
  // A killed save may have left parts, and a failed one has often filled the disk.
  tidy();
  try {
    AtomicFile file(names_.checkpoint(), files_, Partials::kNothing);
    write(file);
    file.commit(names_.previous_checkpoint());
  } catch (...) {
    tidy();
    throw;
  }
  tidy();
}

}  // namespace correq
