#include "run/sweep/sweep_folder.h"

#include <algorithm>
#include <map>
#include <random>
#include <set>
#include <thread>

#include "base/system/file_reading.h"
#include "base/system/heartbeat.h"
#include "base/system/stopwatch.h"
#include "base/text_file.h"
#include "games/formats/load_game.h"
#include "run/problem/supervisor.h"
#include "run/store/game_copy.h"
#include "run/store/run_folder.h"
#include "run/sweep/summary_file.h"

namespace correq {
namespace {

// The pauses grow and differ, so that a thousand tasks do not swamp the file server or knock in step.
void wait_for_lock(std::optional<FolderLock>& lock, const std::filesystem::path& folder, const Poll& poll) {
  constexpr double kPatienceSeconds = 600;
  std::minstd_rand random(std::random_device{}());
  const Stopwatch waiting;
  for (unsigned milliseconds = 10;; milliseconds = std::min(2 * milliseconds, 500U)) {
    try {
      lock.emplace(folder, poll);
      return;
    } catch (const InputError&) {
      if (waiting.seconds() > kPatienceSeconds) throw;
    }
    poll();
    std::this_thread::sleep_for(std::chrono::milliseconds(1 + random() % milliseconds));
  }
}

// The run's own config is the one in force. The sweep's copy of the game outlasts the run's folder.
void reread_entry(SweepEntry& entry) {
  const RunFiles names{entry.options.out};
  if (is_present(names.config())) {
    Options stored = names.read_options();
    const auto file_name = [](const std::string& game) { return std::filesystem::path(game).filename(); };
    if (file_name(stored.game) == file_name(entry.options.game)) stored.game = entry.options.game;
    entry.options = std::move(stored);
  }
  entry.outcome = read_outcome(names.folder);
}

}  // namespace

SweepFolder::SweepFolder(const std::filesystem::path& folder, std::function<bool()> stop)
    : folder_(absolute(folder)), stop_(std::move(stop)) {}

std::vector<Options> SweepFolder::enrol(std::span<const Options> runs) const {
  Entries entries = read_sweep_index(folder_);
  if (entries.empty() || entries.size() < runs.size()) {
    // The lock file comes first, so without it this one is somebody else's.
    if (const auto file = folder_ / Heartbeat::kFileName;
        is_present(file) && !is_present(folder_ / FolderLock::kFileName)) {
      throw InputError(file.string() + " exists and a sweep would overwrite it; choose another folder");
    }
    posix_file_system().create_directories(folder_);
    change([&](Entries& latest) {
      add_missing(runs, latest);
      entries = latest;
    });
  }
  std::vector<Options> all;
  for (SweepEntry& entry : entries) all.push_back(std::move(entry.options));
  return all;
}

void SweepFolder::add_missing(std::span<const Options> runs, Entries& entries) const {
  const std::vector<std::string> listing = names_in(folder_);
  const std::set<std::string> names(listing.begin(), listing.end());
  std::map<std::string, std::string> copies;
  for (std::size_t number = entries.size() + 1;; ++number) {
    const RunFiles run{numbered_run(folder_, number)};
    if (names.contains(run.folder.filename()) && is_present(run.config())) {
      entries.push_back({run.read_options(), read_outcome(run.folder)});
      continue;
    }
    if (number > runs.size()) return;
    Options& options = entries.emplace_back(SweepEntry{runs[number - 1]}).options;
    options.out = run.folder;
    if (!is_game_file(options.game)) continue;
    std::string& copy = copies[options.game];
    if (copy.empty()) {
      check_sweep_game(options.game);
      copy = copy_game_into(numbered_run(folder_ / "sweep-games", number), options.game, posix_file_system());
    }
    options.game = copy;
  }
}

void SweepFolder::record_all() const {
  change([&](Entries& entries) {
    remove_partials(folder_ / "", Partials::kAbandoned);
    std::ranges::for_each(entries, reread_entry);
  });
}

void SweepFolder::record_start(std::size_t number) const {
  change([&](Entries& entries) {
    if (number <= entries.size()) entries[number - 1].outcome = unfinished_outcome();
  });
}

bool SweepFolder::record_end(std::size_t number) const {
  // Well within the time that a scheduler allows between its signal and its kill.
  constexpr double kSecondsAfterStop = 5;
  const auto reread = [&](Entries& entries) {
    if (number <= entries.size()) reread_entry(entries[number - 1]);
  };
  try {
    change(reread, kSecondsAfterStop);
    return true;
  } catch (const Stopped&) {
    return false;
  }
}

void SweepFolder::change(const std::function<void(Entries&)>& edit, double seconds_after_stop) const {
  std::optional<Stopwatch> since_stop;
  std::optional<FolderLock> lock;
  wait_for_lock(lock, folder_, [&] {
    if (!since_stop && stop_ && stop_()) since_stop.emplace();
    if (since_stop && since_stop->seconds() >= seconds_after_stop) throw Stopped(Status::kInterrupted);
  });
  Entries entries = read_sweep_index(folder_);
  edit(entries);
  if (entries.empty()) return;
  write_sweep_index(folder_, entries);
  write_summary(folder_, entries);
}

void check_sweep_game(const std::string& game) {
  if (!is_game_file(game) || std::filesystem::is_regular_file(game)) return;
  if (std::filesystem::is_other(game)) {
    throw InputError(game + ": a sweep reads its game more than once, so it needs a regular file");
  }
  read_text_file(game, 0);  // Throws, and names the cause.
}

}  // namespace correq
