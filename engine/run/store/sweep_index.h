// sweep-index.json lists a sweep's runs, so that a task need not visit the folders of the others.
#pragma once

#include <filesystem>
#include <vector>

#include "correq/solve.h"

namespace correq {

struct SweepEntry {
  /// Their game file lies in the sweep's folder, and `out` is the run's own.
  Options options;
  /// The headings and texts of the run's outcome in summary.csv, as its last task left it. Empty if pending.
  Overrides outcome{};
};

std::filesystem::path sweep_index_path(const std::filesystem::path& folder);

/// `folder/0007`
std::filesystem::path numbered_run(const std::filesystem::path& folder, std::size_t number);

/// Empty if the folder has no index. Needs no lock. Throws InputError if it is damaged, and FileError.
std::vector<SweepEntry> read_sweep_index(const std::filesystem::path& folder);

void write_sweep_index(const std::filesystem::path& folder, const std::vector<SweepEntry>& entries);

}  // namespace correq
