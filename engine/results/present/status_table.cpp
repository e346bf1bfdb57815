#include "results/present/status_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "base/names.h"
#include "base/numbers.h"
#include "base/printable.h"
#include "base/words.h"
#include "results/present/json_parts.h"

namespace correq {
namespace {

using StatusRow = std::array<std::string, 9>;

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

std::string rate_text(double rate) {
  return rate < 100 ? fmt::format("{:.3g}", rate) : fmt::format("{:.0f}", rate);
}

StatusRow row_of_run(const RunStatus& run, const std::string& indent) {
  const auto error_text = [](std::optional<double> error) {
    return error ? fmt::format("{:.2e}", *error) : "-";
  };
  std::string note = run.status ? name_of(*run.status) : run.error;
  if (run.process) note = fmt::format("process {} on {}", *run.process, run.host);
  if (run.outlook && run.outlook->unmet) note += (note.empty() ? "" : "; ") + run.outlook->words();
  return {indent + printable(run.folder),
          state_name(run.state),
          run.iteration ? with_commas(*run.iteration) : "-",
          error_text(run.violation),
          error_text(run.gap),
          run.iterations_per_second ? rate_text(*run.iterations_per_second) : "-",
          run.seconds ? format_duration(*run.seconds) : "-",
          run.checkpoint_age_seconds ? format_duration(*run.checkpoint_age_seconds) + " ago" : "-",
          printable(note)};
}

StatusRow row_of_sweep(const FolderStatus& sweep) {
  const auto counts = count_states(sweep);
  std::vector<std::string> parts;
  const auto add = [&](std::size_t count, const char* name) {
    if (count > 0) parts.push_back(fmt::format("{} {}", with_commas(count), name));
  };
  for (std::size_t state = 0; state < static_cast<std::size_t>(RunState::kFinished); ++state)
    add(counts[state], kStateNames[state]);
  std::map<Status, std::size_t> endings;
  for (const RunStatus& run : sweep.runs) {
    if (run.status) ++endings[*run.status];
  }
  for (const auto& [status, count] : endings) add(count, name_of(status));
  return {printable(sweep.folder), state_name(state_of_sweep(sweep)), "", "", "", "", "", "",
          "sweep: " + join(parts)};
}

std::size_t characters_in(const std::string& text) {
  return std::ranges::count_if(text,
                               [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80; });
}

Json run_status_object(const RunStatus& run, const FolderStatus& folder) {
  const Outlook outlook = run.outlook.value_or(Outlook());
  const std::optional<Outlook::Unmet>& unmet = outlook.unmet;
  return {{"folder", run.folder},
          {"sweep", folder.is_sweep ? Json(folder.folder) : Json()},
          {"state", state_name(run.state)},
          {"status", run.status ? Json(name_of(*run.status)) : Json()},
          {"iteration", or_null(run.iteration)},
          {"violation", or_null(run.violation)},
          {"gap", or_null(run.gap)},
          {"iterations_per_second", or_null(run.iterations_per_second)},
          {"checkpoint_age_seconds", or_null(run.checkpoint_age_seconds)},
          {"host", or_null(run.host)},
          {"process", or_null(run.process)},
          {"error", or_null(run.error)},
          {"seconds", or_null(run.seconds)},
          {"unmet",
           unmet ? Json{{"name", unmet->name}, {"figure", unmet->figure}, {"tolerance", unmet->tolerance}}
                 : Json()},
          {"fall", or_null(outlook.fall())},
          {"seconds_left", or_null(outlook.seconds_left())}};
}

}  // namespace

std::string status_report(std::span<const FolderStatus> folders) {
  std::vector<StatusRow> rows{
      {"folder", "state", "iteration", "violation", "gap", "it/s", "time", "checkpoint", "note"}};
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
  Json runs = Json::array();
  Json sweeps = Json::array();
  for (const FolderStatus& folder : folders) {
    for (const RunStatus& run : folder.runs) runs.push_back(run_status_object(run, folder));
    if (!folder.is_sweep) continue;
    Json sweep{{"folder", folder.folder}, {"state", state_name(state_of_sweep(folder))}};
    const auto counts = count_states(folder);
    for (std::size_t state = 0; state < counts.size(); ++state)
      sweep["counts"][kStateNames[state]] = counts[state];
    sweep["converged"] = std::ranges::count(folder.runs, Status::kConverged, &RunStatus::status);
    sweeps.push_back(sweep);
  }
  return json_text({{"runs", runs}, {"sweeps", sweeps}});
}

}  // namespace correq
