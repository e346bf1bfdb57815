#include "results/present/status_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "base/names.h"
#include "base/numbers.h"
#include "base/printable.h"
#include "base/words.h"

namespace correq {
namespace {

using StatusJson = nlohmann::ordered_json;
using StatusRow = std::array<std::string, 8>;

constexpr std::array kStateNames{"running", "unknown", "dead", "pending", "refused", "finished"};

const char* state_name(RunState state) { return kStateNames.at(static_cast<std::size_t>(state)); }

// A refused run has ended too.
RunState state_of_sweep(const FolderStatus& sweep) {
  const auto by_state = [](const RunStatus& run) { return run.state; };
  const auto [first, last] = std::ranges::minmax(sweep.runs, {}, by_state);
  return first.state == RunState::kRefused ? last.state : first.state;
}

std::array<std::size_t, kStateNames.size()> count_states(const FolderStatus& sweep) {
  std::array<std::size_t, kStateNames.size()> counts{};
  for (const RunStatus& run : sweep.runs) ++counts.at(static_cast<std::size_t>(run.state));
  return counts;
}

std::string age_text(double seconds) {
  if (seconds < 120) return fmt::format("{:.0f}s", seconds);
  if (seconds < 7200) return fmt::format("{:.0f}m", seconds / 60);
  return seconds < 48 * 3600 ? fmt::format("{:.0f}h", seconds / 3600)
                             : fmt::format("{:.0f}d", seconds / 86400);
}

std::string rate_text(double rate) {
  return rate < 100 ? fmt::format("{:.3g}", rate) : fmt::format("{:.0f}", rate);
}

StatusRow row_of_run(const RunStatus& run, const std::string& indent) {
  const auto error_text = [](std::optional<double> error) {
    return error ? fmt::format("{:.2e}", *error) : "-";
  };
  std::string note = run.status ? name_of(*run.status) : run.error;
  if (run.process) note = fmt::format("process {} on {}", *run.process, run.host);
  return {indent + printable(run.folder),
          state_name(run.state),
          run.iteration ? with_commas(*run.iteration) : "-",
          error_text(run.violation),
          error_text(run.gap),
          run.iterations_per_second ? rate_text(*run.iterations_per_second) : "-",
          run.checkpoint_age_seconds ? age_text(*run.checkpoint_age_seconds) + " ago" : "-",
          printable(note)};
}

StatusRow row_of_sweep(const FolderStatus& sweep) {
  const auto counts = count_states(sweep);
  std::vector<std::string> parts;
  for (std::size_t state = 0; state < counts.size(); ++state) {
    if (counts[state] > 0)
      parts.push_back(fmt::format("{} {}", with_commas(counts[state]), kStateNames[state]));
  }
  return {printable(sweep.folder), state_name(state_of_sweep(sweep)), "", "", "", "", "",
          "sweep: " + join(parts)};
}

std::size_t characters_in(const std::string& text) {
  return std::ranges::count_if(text,
                               [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80; });
}

StatusJson run_status_object(const RunStatus& run, const FolderStatus& folder) {
  const auto if_known = [](const auto& value) { return value ? StatusJson(*value) : StatusJson(); };
  const auto if_any = [](const std::string& text) { return text.empty() ? StatusJson() : StatusJson(text); };
  return {{"folder", run.folder},
          {"sweep", if_any(folder.is_sweep ? folder.folder : "")},
          {"state", state_name(run.state)},
          {"status", if_any(run.status ? name_of(*run.status) : "")},
          {"iteration", if_known(run.iteration)},
          {"violation", if_known(run.violation)},
          {"gap", if_known(run.gap)},
          {"iterations_per_second", if_known(run.iterations_per_second)},
          {"checkpoint_age_seconds", if_known(run.checkpoint_age_seconds)},
          {"host", if_any(run.host)},
          {"process", if_known(run.process)},
          {"error", if_any(run.error)}};
}

}  // namespace

std::string status_report(std::span<const FolderStatus> folders) {
  std::vector<StatusRow> rows{
      {"folder", "state", "iteration", "violation", "gap", "it/s", "checkpoint", "note"}};
  for (const FolderStatus& folder : folders) {
    if (folder.is_sweep) rows.push_back(row_of_sweep(folder));
    for (const RunStatus& run : folder.runs) {
      if (folder.is_sweep && run.state == RunState::kPending) continue;
      rows.push_back(row_of_run(run, folder.is_sweep ? "  " : ""));
    }
  }
  std::array<std::size_t, std::tuple_size_v<StatusRow> - 1> widths{};
  for (const StatusRow& row : rows) {
    for (std::size_t i = 0; i < widths.size(); ++i) widths[i] = std::max(widths[i], characters_in(row[i]));
  }
  std::string text;
  for (const StatusRow& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < widths.size(); ++i) {
      const std::string padding(widths[i] - characters_in(row[i]), ' ');
      const bool is_figure = i >= 2;
      line += (is_figure ? padding + row[i] : row[i] + padding) + "  ";
    }
    line += row.back();
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

std::string status_json(std::span<const FolderStatus> folders) {
  StatusJson runs = StatusJson::array();
  StatusJson sweeps = StatusJson::array();
  for (const FolderStatus& folder : folders) {
    for (const RunStatus& run : folder.runs) runs.push_back(run_status_object(run, folder));
    if (!folder.is_sweep) continue;
    StatusJson sweep{{"folder", folder.folder}, {"state", state_name(state_of_sweep(folder))}};
    const auto counts = count_states(folder);
    for (std::size_t state = 0; state < counts.size(); ++state)
      sweep["counts"][kStateNames[state]] = counts[state];
    sweeps.push_back(sweep);
  }
  return StatusJson{{"runs", runs}, {"sweeps", sweeps}}.dump(-1, ' ', false,
                                                             StatusJson::error_handler_t::replace);
}

}  // namespace correq
