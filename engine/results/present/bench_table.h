// What `correq bench` prints. See docs/guide/benchmarking.md.
#pragma once

#include "base/system/resources.h"
#include "correq/solve.h"

namespace correq {

struct BenchRow {
  int threads = 0;
  /// The median of the timed blocks of iterations, and their quartiles.
  double seconds_per_iteration = 0;
  std::array<double, 2> quartiles{};
  /// In bytes per second on these threads. Empty if there was no room to measure it.
  std::optional<double> stream_rate{};
  std::string digest{};
};

struct Bench {
  /// The game, the concept, the objective and how it was solved. Only like ones compare.
  std::string subject{};
  Machine machine{};
  Build build{};
  /// Of each round. The digest is that of the answer after them.
  std::int64_t iterations = 0;
  /// About what an iteration reads and writes of the solver's state, where that is known.
  std::optional<double> bytes_per_iteration{};
  std::vector<BenchRow> rows{};
  /// As the compiler made them, if it ran on a tape.
  std::optional<std::uint64_t> tape_entries{};
};

/// With an earlier one, each row has that one's of as many threads beside it.
std::string bench_report(const Bench& bench, const std::optional<Bench>& earlier);
std::string bench_json(const Bench& bench, const std::optional<Bench>& earlier);

/// Throws InputError unless the file holds such JSON.
Bench read_bench(const std::filesystem::path& file);

}  // namespace correq
