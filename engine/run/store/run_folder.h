#pragma once

#include <span>

#include "base/system/folder_lock.h"
#include "results/present/outlook.h"
#include "results/present/progress_table.h"
#include "run/checkpoint/checkpoint.h"
#include "run/problem/supervisor.h"

namespace correq {

/// The names in a run folder, and what can be read from it without its lock. See docs/guide/runs.md. A file
/// that cannot be looked at is never taken for absent: that is a FileError.
struct RunFiles {
  std::filesystem::path folder;

  std::filesystem::path config() const { return folder / "resolved-config.yaml"; }
  std::filesystem::path games() const { return folder / "game"; }
  std::filesystem::path leaf_values() const { return folder / "leaf-values.txt"; }
  /// Has the conditions if they are too long for the config.
  std::filesystem::path conditions() const { return folder / "conditions.txt"; }
  std::filesystem::path log() const { return folder / "log.txt"; }
  std::filesystem::path metrics() const { return folder / "metrics.csv"; }
  std::filesystem::path outlook() const { return folder / "outlook.json"; }
  std::filesystem::path result() const { return folder / "result.json"; }
  std::filesystem::path refusal() const { return folder / "refusal.txt"; }
  std::filesystem::path checkpoint() const { return folder / "checkpoint"; }
  std::filesystem::path previous_checkpoint() const { return folder / "checkpoint.previous"; }

  bool has_checkpoint() const;
  /// Whether there is work to lose. A folder that was only prepared, or whose run was refused, has none.
  bool is_started() const;
  /// Throws InputError, advising `resume`, if it is.
  void refuse_if_started() const;

  /// Throws InputError if the folder holds no run.
  void refuse_unless_run() const;
  /// Likewise.
  Options read_options() const;
  /// Empty if the file is absent or is no result.
  std::optional<Result> read_result() const;
  /// Likewise.
  std::optional<Outlook> read_outlook() const;
  /// The first line of the reason, or nothing.
  std::string read_refusal() const;
  /// Empty unless the run has an objective by leaf.
  std::vector<double> read_leaf_values() const;

  /// Reads a checkpoint, calls `when_loaded`, and may then go on to use it.
  using Loader =
      std::function<void(const std::filesystem::path& checkpoint, const std::function<void()>& when_loaded)>;
  /// Tries the latest checkpoint, then with a notice the previous one. Does nothing if there is none, and
  /// throws InputError if all are damaged.
  void load_checkpoint(const Supervisor& supervisor, const Loader& load) const;
};

/// `folder/0001`, `folder/0002` and so on: those in the sweep's index, whether or not they exist yet. Without
/// an index, as far as they hold configs.
std::vector<std::filesystem::path> numbered_runs(const std::filesystem::path& folder);

/// A Poll that throws Stopped once StopSignals has a request.
void stop_on_signal();

/// A run folder, locked for writing. Throws FileError.
class RunFolder {
 public:
  /// Creates the folder if need be. Throws InputError if it is in use, or holds other files of the same
  /// names. Calls `poll` if it has to wait: see Heartbeat.
  RunFolder(const std::filesystem::path& folder, FileSystem& files, const Poll& poll = stop_on_signal);

  const RunFiles& names() const { return names_; }
  FileSystem& files() const { return files_; }
  bool is_locked() const { return lock_.held(); }

  /// Stores all that the run needs to start, the config last. With a `game`, that is written out in place of
  /// `options.game`.
  void prepare(Options options, const Game* game, std::span<const double> leaf_values);
  void write_config(Options options);

  /// The first line marks the run as started.
  void log(const std::string& line);
  void log(const Progress& progress);
  /// Undoes the start, if there is no checkpoint yet, and leaves the reason.
  void record_refusal(const std::string& reason);

  /// Call after loading a checkpoint, so that a damaged one cannot later replace it.
  void keep_as_latest(const std::filesystem::path& checkpoint);
  void save_checkpoint(const std::function<void(AtomicFile&)>& write);

 private:
  std::string store_game(const std::string& source, const Game* game);
  void append_to_log(const std::string& lines);

  RunFiles names_;
  FileSystem& files_;
  FolderLock lock_;
  std::unique_ptr<OutputFile> log_;
  ProgressTable table_;
};

}  // namespace correq
