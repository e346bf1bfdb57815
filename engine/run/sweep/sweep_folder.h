#pragma once

#include <functional>
#include <span>

#include "run/store/sweep_index.h"

namespace correq {

/// The index and the summary of a sweep, which any number of processes may change at once. Each change waits
/// for the folder's lock, and throws Stopped if a stop is requested meanwhile.
class SweepFolder {
 public:
  /// `stop` may be empty.
  SweepFolder(const std::filesystem::path& folder, std::function<bool()> stop);

  /// Adds to the index those of a config's runs that it lacks, with a copy of each game file among them, and
  /// those that only have a folder. Returns the options of all in the index.
  std::vector<Options> enrol(std::span<const Options> runs) const;

  /// Reads every run's folder again.
  void record_all() const;
  void record_start(std::size_t number) const;
  /// Waits a few seconds even after a stop request, and returns false if that is not enough.
  bool record_end(std::size_t number) const;

 private:
  using Entries = std::vector<SweepEntry>;

  void change(const std::function<void(Entries&)>& edit, double seconds_after_stop = 0) const;
  void add_missing(std::span<const Options> runs, Entries& entries) const;

  std::filesystem::path folder_;
  std::function<bool()> stop_;
};

/// Throws InputError unless the game is built in or is a file that can be read again and again.
void check_sweep_game(const std::string& game);

}  // namespace correq
