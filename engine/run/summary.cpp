#include "run/summary.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <thread>

#include "base/csv.h"
#include "base/numbers.h"
#include "base/words.h"
#include "config/option_table.h"
#include "formats/load_game.h"
#include "run/json.h"
#include "run/run_folder.h"
#include "system/resources.h"

namespace correq {
namespace {

std::string summary_csv_cell(const std::string& text) {
  const bool is_plain = text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos;
  return is_plain || parse_number(text) ? text : csv_text(text);
}

void read_outcome(const RunFiles& names, SummaryRow& row) {
  row.result = read_stored_result(names.result());
  std::getline(std::ifstream(names.refusal()), row.error);
  if (row.result) {
    row.status = status_name(row.result->status);
  } else if (names.is_started()) {
    row.status = "unfinished";
  } else if (!row.error.empty()) {
    row.status = "refused";
  }
}

}  // namespace

std::vector<SummaryRow> summary_rows(std::span<const Options> runs) {
  std::vector<SummaryRow> rows(runs.size());
  for (const OptionSpec& spec : option_table()) {
    const bool varies =
        std::ranges::any_of(runs, [&](const Options& run) { return spec.get(run) != spec.get(runs[0]); });
    if (spec.key == "out" ||
        !(varies || spec.key == "game" || spec.key == "concept" || spec.key == "objective"))
      continue;
    for (std::size_t i = 0; i < runs.size(); ++i) {
      std::string text = spec.get(runs[i]);
      if (spec.key == "game" && is_game_file(text)) text = std::filesystem::path(text).filename();
      rows[i].number = i + 1;
      rows[i].settings.emplace_back(spec.key, text);
    }
  }
  return rows;
}

std::vector<std::vector<std::string>> summary_cells(std::span<const SummaryRow> rows, bool brief) {
  const auto number = [&](std::optional<double> value) {
    if (!value || std::isnan(*value)) return std::string();
    return brief ? fmt::format("{:.7g}", *value) : fmt::format("{}", *value);
  };
  std::vector<std::vector<std::string>> table(1);
  for (const SummaryRow& row : rows) {
    const Result result = row.result.value_or(Result());
    const auto if_run = [&](const std::string& text) { return row.result ? text : ""; };
    Overrides cells{{"run", std::to_string(row.number)}};
    cells.insert(cells.end(), row.settings.begin(), row.settings.end());
    cells.insert(cells.end(),
                 {{"status", row.status},
                  {"iterations", if_run(std::to_string(result.iterations))},
                  {"violation", number(result.violation)},
                  {"payoff1", number(result.payoffs[0])},
                  {"payoff2", number(result.payoffs[1])},
                  {"objective_value", number(result.objective)},
                  {"bound", number(result.bound)},
                  {"seconds", if_run(fmt::format("{:.3f}", result.compile_seconds + result.solve_seconds))}});
    if (!brief) cells.insert(cells.end(), {{"digest", result.digest}, {"error", row.error}});
    table.emplace_back();
    for (const auto& [heading, text] : cells) {
      if (table.size() == 2) table.front().push_back(heading);
      table.back().push_back(text);
    }
  }
  return table;
}

std::vector<std::filesystem::path> numbered_runs(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> runs;
  for (std::error_code ignored;;) {
    const RunFiles next{folder / fmt::format("{:04}", runs.size() + 1)};
    if (!exists(next.config(), ignored)) return runs;
    runs.push_back(next.folder);
  }
}

void update_summary(const std::filesystem::path& folder) {
  with_sweep_lock(folder, [&] {
    std::vector<Options> runs;
    for (const std::filesystem::path& run : numbered_runs(folder))
      runs.push_back(RunFiles{run}.read_options());
    std::vector<SummaryRow> rows = summary_rows(runs);
    for (std::size_t i = 0; i < rows.size(); ++i) read_outcome({runs[i].out}, rows[i]);
    std::string text;
    for (std::vector<std::string>& cells : summary_cells(rows, false)) {
      std::ranges::transform(cells, cells.begin(), summary_csv_cell);
      text += join(cells, ",") + "\n";
    }
    // A name of its own keeps the file whole even on a file system without locks.
    const std::filesystem::path own =
        folder / fmt::format("summary.{}.{}", describe_machine().host, getpid());
    write_file_atomically(own, text);
    posix_file_system().rename(own, folder / "summary.csv");
  });
}

void with_sweep_lock(const std::filesystem::path& folder, const std::function<void()>& work) {
  constexpr double kPatienceSeconds = 600;
  posix_file_system().create_directories(folder);
  std::optional<FolderLock> lock;
  for (const Stopwatch waiting; !lock;) {
    try {
      lock.emplace(folder);
    } catch (const InputError&) {
      if (waiting.seconds() > kPatienceSeconds) throw;
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
  }
  work();
}

}  // namespace correq
