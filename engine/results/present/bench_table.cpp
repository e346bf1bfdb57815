#include "results/present/bench_table.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/printable.h"
#include "base/text_file.h"
#include "results/present/json_parts.h"
#include "results/present/reports.h"

namespace correq {
namespace {

constexpr std::size_t kMaxBenchBytes = std::size_t{1} << 20U;
constexpr int kMaxBenchDepth = 16;

const BenchRow* row_of(const std::optional<Bench>& bench, int threads) {
  if (!bench) return nullptr;
  const auto row = std::ranges::find(bench->rows, threads, &BenchRow::threads);
  return row == bench->rows.end() ? nullptr : &*row;
}

double speed_up(const Bench& bench, const BenchRow& row) {
  return bench.rows.front().seconds_per_iteration / row.seconds_per_iteration;
}

std::optional<double> streamed_gb(const BenchRow& row) {
  return row.stream_rate ? std::optional(row.seconds_per_iteration * *row.stream_rate / 1e9) : std::nullopt;
}

std::optional<double> share_of_stream(const Bench& bench, const BenchRow& row) {
  if (!row.stream_rate || !bench.bytes_per_iteration) return std::nullopt;
  return *bench.bytes_per_iteration / row.seconds_per_iteration / *row.stream_rate;
}

std::string milliseconds(double seconds) {
  return fmt::format(seconds < 0.1 ? fmt::runtime("{:.3g}") : fmt::runtime("{:.0f}"), 1000 * seconds);
}

std::string machine_text(const Machine& machine) {
  return fmt::format("{}, {} cores", printable(machine.processor), machine.cores);
}

std::vector<std::string> cells_of(const Bench& bench, const BenchRow& row, const BenchRow* earlier) {
  const std::optional<double> share = share_of_stream(bench, row);
  std::vector<std::string> cells{std::to_string(row.threads),
                                 milliseconds(row.seconds_per_iteration),
                                 milliseconds(row.quartiles[0]) + " to " + milliseconds(row.quartiles[1]),
                                 fmt::format("{:.2f}", speed_up(bench, row)),
                                 row.stream_rate ? fmt::format("{:.1f}", *row.stream_rate / 1e9) : "-",
                                 share ? fmt::format("{:.0f}%", 100 * *share) : "-",
                                 row.digest};
  if (earlier == nullptr) return cells;
  cells.insert(cells.end(),
               {milliseconds(earlier->seconds_per_iteration),
                fmt::format("{:.2f}", earlier->seconds_per_iteration / row.seconds_per_iteration),
                earlier->digest == row.digest ? "yes" : "no"});
  return cells;
}

Json bench_object(const Bench& bench, const std::optional<Bench>& earlier) {
  Json rows = Json::array();
  for (const BenchRow& row : bench.rows) {
    Json& json = rows.emplace_back(Json{{"threads", row.threads},
                                        {"seconds_per_iteration", row.seconds_per_iteration},
                                        {"quartiles", row.quartiles},
                                        {"speed_up", speed_up(bench, row)},
                                        {"stream_bytes_per_second", or_null(row.stream_rate)},
                                        {"streamed_gb", or_null(streamed_gb(row))},
                                        {"share_of_stream", or_null(share_of_stream(bench, row))},
                                        {"digest", row.digest}});
    if (const BenchRow* const other = row_of(earlier, row.threads))
      json["times_faster"] = other->seconds_per_iteration / row.seconds_per_iteration;
  }
  Json json{{"subject", bench.subject},
            {"machine", machine_object(bench.machine)},
            {"build", build_object(bench.build)},
            {"iterations", bench.iterations},
            {"bytes_per_iteration", or_null(bench.bytes_per_iteration)},
            {"tape_entries", or_null(bench.tape_entries)},
            {"rows", rows}};
  if (earlier) json["earlier"] = bench_object(*earlier, std::nullopt);
  return json;
}

Bench bench_from(const Json& json) {
  const auto if_any = [](const Json& number) {
    return number.is_null() ? std::nullopt : std::optional(number.get<double>());
  };
  const Json& machine = json.at("machine");
  Bench bench{json.at("subject"),
              {machine.at("host"), machine.at("system"), machine.at("processor"), machine.at("cores"),
               machine.at("memory_bytes")},
              build_from(json.at("build")),
              json.at("iterations"),
              if_any(json.at("bytes_per_iteration"))};
  for (const Json& row : json.at("rows")) {
    bench.rows.push_back({row.at("threads"), row.at("seconds_per_iteration"), row.at("quartiles"),
                          if_any(row.at("stream_bytes_per_second")), row.at("digest")});
  }
  return bench;
}

}  // namespace

std::string bench_report(const Bench& bench, const std::optional<Bench>& earlier) {
  std::vector<std::vector<std::string>> heading{{"solving", printable(bench.subject)},
                                                {"processor", machine_text(bench.machine)},
                                                {"build", build_text(bench.build)}};
  std::vector<std::vector<std::string>> table{
      {"threads", "ms/iteration", "quartiles", "speed-up", "stream GB/s", "share of it", "digest"}};
  if (earlier) {
    heading.push_back(
        {"earlier", machine_text(earlier->machine) + "; " + printable(build_text(earlier->build))});
    table[0].insert(table[0].end(), {"earlier ms", "times faster", "same digest"});
  }
  for (const BenchRow& row : bench.rows) table.push_back(cells_of(bench, row, row_of(earlier, row.threads)));
  return aligned(heading) + "\n" + aligned(table);
}

std::string bench_json(const Bench& bench, const std::optional<Bench>& earlier) {
  return json_text(bench_object(bench, earlier));
}

Bench read_bench(const std::filesystem::path& file) {
  const std::string text = read_text_file(file, kMaxBenchBytes);
  const std::string refusal = file.string() + ": not the output of `correq bench --json`: ";
  const auto watch_depth = [&](int depth, Json::parse_event_t, Json&) {
    if (depth > kMaxBenchDepth) throw InputError(refusal + "it nests too deeply");
    return true;
  };
  try {
    return bench_from(Json::parse(text, watch_depth));
  } catch (const Json::exception& error) {
    const std::string cause = error.what();
    throw InputError(refusal + printable(cause.substr(cause.find(']') + 2)));
  }
}

}  // namespace correq
