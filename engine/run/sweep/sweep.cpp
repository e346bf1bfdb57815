#include "run/sweep/sweep.h"

#include <fmt/format.h>

#include "base/names.h"
#include "base/numbers.h"
#include "base/system/file_reading.h"
#include "run/problem/supervisor.h"
#include "run/solve/run.h"
#include "run/store/run_folder.h"
#include "run/sweep/summary_file.h"
#include "run/sweep/sweep_folder.h"

namespace correq {
namespace {

using RunAction = std::function<Result(const Options&)>;

void check_run_number(const SweepSettings& settings, std::size_t runs) {
  if (settings.only && (*settings.only < 1 || *settings.only > runs)) {
    throw InputError(
        fmt::format("there is no run {}: the runs are numbered from 1 to {}", *settings.only, runs));
  }
}

void prepare_run_folder(const Options& options) {
  const RunFiles names{options.out};
  if (options.out.empty() || is_present(names.config())) return;
  check_sweep_game(options.game);
  RunFolder folder(options.out, posix_file_system());
  if (!is_present(names.config())) folder.prepare(options, nullptr, {});
}

// A run that is refused before its folder is locked has left no reason there.
void leave_refusal(const Options& options, const std::string& reason) {
  const RunFiles names{options.out};
  if (options.out.empty() || names.is_started()) return;
  // With its lock file, the folder is known for a run's.
  if (!is_present(names.folder)) return RunFolder(names.folder, posix_file_system()).record_refusal(reason);
  write_file_atomically(names.refusal(), reason + "\n");
}

void record_end(const SweepFolder& folder, std::size_t number, const Hooks& hooks) {
  if (folder.record_end(number) || !hooks.notice) return;
  hooks.notice(fmt::format("the sweep's folder is busy, so summary.csv lacks how run {} ended", number));
}

// Fills in the row. Returns the refusal, if there is one.
std::exception_ptr do_run(const Options& options, const SweepFolder* folder, const Hooks& hooks,
                          const RunAction& run, SummaryRow& row) {
  std::exception_ptr refusal;
  bool is_recorded = false;
  try {
    if (folder != nullptr) folder->record_start(row.number);
    is_recorded = folder != nullptr;
    prepare_run_folder(options);
    row.result = run(options);
  } catch (const Stopped& stopped) {
    row.result.emplace().status = stopped.status;
  } catch (const InputError& error) {
    if (folder != nullptr && !is_recorded) throw;
    refusal = std::current_exception();
    row.error = error.what();
    leave_refusal(options, row.error);
  }
  row.status = row.result ? name_of(row.result->status) : "refused";
  if (is_recorded) record_end(*folder, row.number, hooks);
  return refusal;
}

std::vector<SummaryRow> run_each(std::span<const Options> runs, const SweepFolder* folder,
                                 const SweepSettings& settings, const Hooks& hooks, const RunAction& run) {
  std::vector<SummaryRow> rows = summary_rows(runs);
  if (settings.only) rows = {rows[*settings.only - 1]};
  for (SummaryRow& row : rows) {
    settings.announce(row, runs.size());
    const std::exception_ptr refusal = do_run(runs[row.number - 1], folder, hooks, run, row);
    if (refusal && settings.only) std::rethrow_exception(refusal);
    if (refusal && hooks.notice) hooks.notice(fmt::format("run {} is refused: {}", row.number, row.error));
    if ((row.result && row.result->status == Status::kInterrupted) || (hooks.stop && hooks.stop())) break;
  }
  return rows;
}

}  // namespace

std::vector<SummaryRow> run_sweep(const Config& config, const SweepSettings& settings, const Hooks& hooks) {
  check_run_number(settings, config.runs.size());
  const auto solve_run = [&](const Options& options) {
    return start_run({.options = options, .continues = settings.continues, .team = settings.team}, hooks)
        .result;
  };
  if (config.out.empty()) return run_each(config.runs, nullptr, settings, hooks, solve_run);

  if (is_present(RunFiles{config.out}.config())) {
    throw InputError(config.out.string() + ": the folder holds a single run; choose another for the sweep");
  }
  for (std::size_t number = 1; number <= config.runs.size() && !settings.continues; ++number) {
    if (settings.only.value_or(number) == number) RunFiles{config.runs[number - 1].out}.refuse_if_started();
  }
  const SweepFolder folder(config.out, hooks.stop);
  folder.enrol(config.runs);
  if (!settings.only) folder.record_all();
  return run_each(config.runs, &folder, settings, hooks, solve_run);
}

bool is_sweep_folder(const std::filesystem::path& folder) {
  return is_present(sweep_index_path(folder)) || is_present(RunFiles{numbered_run(folder, 1)}.config());
}

std::vector<SummaryRow> resume_sweep(const std::filesystem::path& folder, const Overrides& overrides,
                                     const SweepSettings& settings, const Hooks& hooks) {
  // Bad overrides are no fault of any one run.
  with_overrides({}, overrides);
  const SweepFolder sweep(folder, hooks.stop);
  std::vector<Options> runs = sweep.enrol({});
  check_run_number(settings, runs.size());
  if (!settings.only) {
    sweep.record_all();
    runs = sweep.enrol({});
  }
  // Messages name the folder as the caller does.
  for (std::size_t i = 0; i < runs.size(); ++i) runs[i].out = numbered_run(folder, i + 1);
  return run_each(runs, &sweep, settings, hooks, [&](const Options& options) {
    return resume_run(options.out, overrides, hooks, settings.team).result;
  });
}

bool resumes_by_config(const std::filesystem::path& subject) {
  return is_config_path(subject.native()) && !is_directory(subject);
}

Config config_to_resume(const std::filesystem::path& file, const Settings& flags) {
  Config config = load_config(file, flags);
  if (config.out.empty())
    throw InputError(file.string() + ": it has no key 'out'; give the run's folder, or add --out");
  if (!is_sweep_folder(config.out)) RunFiles{config.out}.refuse_unless_run();
  return config;
}

void update_summary_above(const std::filesystem::path& run_folder, const Hooks& hooks) {
  const std::filesystem::path run = canonical(run_folder);
  const std::filesystem::path above = run.parent_path();
  const std::int64_t number = parse_integer(run.filename().string()).value_or(0);
  if (number < 1 || numbered_run(above, number) != run) return;
  const bool is_indexed = is_present(sweep_index_path(above));
  if (!is_indexed && !(is_present(above / "summary.csv") && is_sweep_folder(above))) return;
  const SweepFolder sweep(above, hooks.stop);
  if (!is_indexed) sweep.enrol({});
  record_end(sweep, number, hooks);
}

}  // namespace correq
