#pragma once

#include "results/present/summary_table.h"
#include "run/config/config_file.h"
#include "run/problem/team.h"

// The runs of a config's sweep, one after another. A refused run does not end the sweep; a stop request does.
namespace correq {

struct SweepSettings {
  /// The number of the one run to do, from 1. Its refusal is thrown.
  std::optional<std::size_t> only{};
  /// Resumes the runs that have been started.
  bool continues = false;
  /// Told of each run before it begins.
  std::function<void(const SummaryRow& row, std::size_t runs)> announce = [](const SummaryRow&, std::size_t) {
  };
  /// The ranks to spread each run over, if any.
  Team* team = nullptr;
};

/// Returns a row for each run asked for. With a folder, it first lists all runs in the index there, so that
/// the sweep can be resumed without its config.
std::vector<SummaryRow> run_sweep(const Config& config, const SweepSettings& settings,
                                  const Hooks& hooks = {});

bool is_sweep_folder(const std::filesystem::path& folder);

std::vector<SummaryRow> resume_sweep(const std::filesystem::path& folder, const Overrides& overrides,
                                     const SweepSettings& settings, const Hooks& hooks = {});

/// Brings the summary up to date if the run is one of a sweep's.
void update_summary_above(const std::filesystem::path& run_folder, const Hooks& hooks = {});

/// Whether the argument of `resume` is a config file, and no folder.
bool resumes_by_config(const std::filesystem::path& subject);
/// Throws InputError unless its `out` holds a run or a sweep. Solving it with `continues` then resumes that.
Config config_to_resume(const std::filesystem::path& file, const Settings& flags);

}  // namespace correq
