#include "run/sweep/summary_file.h"

#include <algorithm>

#include "base/csv.h"
#include "base/names.h"
#include "base/numbers.h"
#include "base/words.h"
#include "games/catalog/registry.h"
#include "games/formats/load_game.h"
#include "run/config/option_table.h"
#include "run/store/run_folder.h"

namespace correq {
namespace {

std::string summary_csv_line(std::vector<std::string> cells) {
  for (std::string& text : cells) {
    const bool is_plain =
        text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos;
    if (!is_plain && !parse_number(text)) text = csv_text(text);
  }
  return join(cells, ",") + "\n";
}

// The cells after the run's number, of a row without settings.
Overrides outcome_cells(const SummaryRow& row) {
  const std::vector<std::vector<std::string>> table = summary_cells({&row, 1}, false);
  Overrides cells;
  for (std::size_t i = 1; i < table[0].size(); ++i) cells.emplace_back(table[0][i], table[1][i]);
  return cells;
}

Overrides filled_cells(const SummaryRow& row) {
  Overrides cells = outcome_cells(row);
  std::erase_if(cells, [](const auto& cell) { return cell.second.empty(); });
  return cells;
}

// A heading that only some runs have, such as a third player's payoff, goes after the one that it follows
// there.
void merge_headings(const Overrides& outcome, std::vector<std::string>& headings) {
  auto next = headings.begin();
  for (const auto& cell : outcome) {
    const auto known = std::ranges::find(headings, cell.first);
    next = (known != headings.end() ? known : headings.insert(next, cell.first)) + 1;
  }
}

// Those that every run's game has, in more than one value.
void add_parameters(std::span<const Options> runs, std::vector<SummaryRow>& rows) {
  if (std::ranges::any_of(runs, is_game_file, &Options::game)) return;
  std::vector<Overrides> all;
  for (const Options& run : runs) all.push_back(parameters_of(run.game));
  for (const auto& [name, first_value] : all.front()) {
    std::vector<std::string> values;
    for (const Overrides& own : all) {
      const auto found = std::ranges::find(own, name, &Overrides::value_type::first);
      if (found != own.end()) values.push_back(found->second);
    }
    if (values.size() < runs.size() || std::ranges::count(values, first_value) == std::ssize(runs)) continue;
    for (std::size_t i = 0; i < runs.size(); ++i) rows[i].parameters.emplace_back(name, values[i]);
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
  add_parameters(runs, rows);
  return rows;
}

Overrides read_outcome(const std::filesystem::path& run_folder) {
  const RunFiles names{run_folder};
  SummaryRow row{.number = 0, .settings = {}, .result = names.read_result(), .error = names.read_refusal()};
  if (row.result) {
    row.status = name_of(row.result->status);
  } else if (names.is_started()) {
    row.status = "unfinished";
  } else if (!row.error.empty()) {
    row.status = "refused";
  }
  return filled_cells(row);
}

Overrides unfinished_outcome() { return filled_cells({.number = 0, .settings = {}, .status = "unfinished"}); }

void write_summary(const std::filesystem::path& folder, const std::vector<SweepEntry>& entries) {
  const Overrides pending = outcome_cells({});
  std::vector<std::string> headings;
  merge_headings(pending, headings);
  std::vector<Options> runs;
  for (const SweepEntry& entry : entries) {
    runs.push_back(entry.options);
    merge_headings(entry.outcome, headings);
  }

  const std::vector<SummaryRow> rows = summary_rows(runs);
  std::vector<std::string> cells{"run"};
  for (const auto& setting : rows.front().settings) cells.push_back(setting.first);
  cells.insert(cells.end(), headings.begin(), headings.end());
  for (const auto& parameter : rows.front().parameters) cells.push_back(parameter.first);
  std::string text = summary_csv_line(cells);
  for (const SummaryRow& row : rows) {
    cells = {std::to_string(row.number)};
    for (const auto& setting : row.settings) cells.push_back(setting.second);
    const Overrides& stored = entries[row.number - 1].outcome;
    const Overrides& outcome = stored.empty() ? pending : stored;
    for (const std::string& heading : headings) {
      const auto cell = std::ranges::find(outcome, heading, &Overrides::value_type::first);
      cells.push_back(cell != outcome.end() ? cell->second : "");
    }
    for (const auto& parameter : row.parameters) cells.push_back(parameter.second);
    text += summary_csv_line(cells);
  }
  write_file_atomically(folder / "summary.csv", text);
}

}  // namespace correq
