#include "results/present/summary_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/names.h"
#include "base/numbers.h"
#include "base/words.h"

namespace correq {

std::vector<double> payoffs_of(const Result& result) {
  if (!result.all_payoffs.empty() || result.digest.empty()) return result.all_payoffs;
  return {result.payoffs.begin(), result.payoffs.end()};
}

std::vector<std::vector<std::string>> summary_cells(std::span<const SummaryRow> rows, bool brief) {
  const auto number = [&](std::optional<double> value) {
    if (!value || std::isnan(*value)) return std::string();
    return brief ? fmt::format("{:.7g}", *value) : fmt::format("{}", *value);
  };
  std::size_t players = 2;
  for (const SummaryRow& row : rows)
    players = std::max(players, row.result ? row.result->all_payoffs.size() : 0);
  std::vector<std::vector<std::string>> table(1);
  for (const SummaryRow& row : rows) {
    const Result result = row.result.value_or(Result());
    const auto if_run = [&](const std::string& text) { return row.result ? text : ""; };
    Overrides cells{{"run", std::to_string(row.number)}};
    const auto add_by_player = [&](const std::string& heading, const std::vector<double>& values) {
      for (std::size_t player = 0; player < players; ++player)
        cells.emplace_back(heading + std::to_string(player + 1),
                           player < values.size() ? number(values[player]) : "");
    };
    cells.insert(cells.end(), row.settings.begin(), row.settings.end());
    if (brief) cells.insert(cells.end(), row.parameters.begin(), row.parameters.end());
    cells.insert(cells.end(), {{"status", row.status},
                               {"iterations", if_run(std::to_string(result.iterations))},
                               {"violation", number(result.violation)}});
    add_by_player("payoff", payoffs_of(result));
    cells.insert(cells.end(),
                 {{"objective_value", number(result.objective)},
                  {"bound", number(result.bound)},
                  {"seconds", if_run(fmt::format("{:.3f}", result.compile_seconds + result.solve_seconds))}});
    if (!brief) cells.insert(cells.end(), {{"digest", result.digest}, {"error", row.error}});
    add_by_player("gain", result.gains);
    // The option of that name may have a column too.
    cells.emplace_back("solved_by", result.digest.empty() ? "" : name_of(result.method));
    const std::uint64_t bytes = result.peak_memory_bytes;
    cells.emplace_back(
        brief ? "memory" : "peak_memory_bytes",
        bytes == 0 ? "" : (brief ? format_bytes(static_cast<double>(bytes)) : std::to_string(bytes)));
    table.emplace_back();
    for (const auto& [heading, text] : cells) {
      if (table.size() == 2) table.front().push_back(heading);
      table.back().push_back(text);
    }
  }
  return table;
}

}  // namespace correq
