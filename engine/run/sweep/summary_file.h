#pragma once

#include "results/present/summary_table.h"
#include "run/store/sweep_index.h"

namespace correq {

/// A pending row for each run.
std::vector<SummaryRow> summary_rows(std::span<const Options> runs);

/// A run's outcome as its folder has it now, for SweepEntry.
Overrides read_outcome(const std::filesystem::path& run_folder);

/// That of a run that has begun and has no result.
Overrides unfinished_outcome();

/// Writes summary.csv from the entries alone.
void write_summary(const std::filesystem::path& folder, const std::vector<SweepEntry>& entries);

}  // namespace correq
