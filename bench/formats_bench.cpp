// Reading is linear if the time and the bytes for each node stay level from Goofspiel-4 to Goofspiel-5, which
// has 125 times as many leaves.
#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <jemalloc/jemalloc.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "base/text_file.h"
#include "games/formats/efg_writer.h"
#include "games/formats/load_game.h"
#include "games/forms/expand.h"

namespace correq {
namespace {

std::unique_ptr<Game> goofspiel(const benchmark::State& state) {
  return load_game(fmt::format("goofspiel(ranks={})", state.range(0)), ignore_notice);
}

class ScratchFile {
 public:
  explicit ScratchFile(const Game& game)
      : path_(std::filesystem::temp_directory_path() / fmt::format("correq-bench-{}.efg", getpid())) {
    std::ofstream out(path_, std::ios::binary);
    write_efg(game, out);
  }
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile() { std::filesystem::remove(path_); }

  std::unique_ptr<TreeGame> read() const {
    return parse_game(read_text_file(path_, kMaxGameFileBytes), path_, ignore_notice);
  }
  std::uintmax_t bytes() const { return std::filesystem::file_size(path_); }

 private:
  std::filesystem::path path_;
};

// The most that this thread had allocated at once during `work`, beyond what it held before.
template <class Work>
std::uint64_t peak_allocation(const Work& work) {
  mallctl("thread.peak.reset", nullptr, nullptr, nullptr, 0);
  work();
  std::uint64_t peak = 0;
  std::size_t size = sizeof(peak);
  if (mallctl("thread.peak.read", &peak, &size, nullptr, 0) != 0)
    throw std::runtime_error("needs jemalloc 5.3");
  return peak;
}

void read_efg(benchmark::State& state) {
  const ScratchFile file(*goofspiel(state));
  std::unique_ptr<TreeGame> game;
  const std::uint64_t peak = peak_allocation([&] { game = file.read(); });
  for ([[maybe_unused]] auto iteration : state) {
    game.reset();
    game = file.read();
  }
  const auto nodes = static_cast<double>(game->node_count());
  using benchmark::Counter;
  state.counters["nodes"] = nodes;
  state.counters["time/node"] = Counter(nodes, Counter::kIsIterationInvariantRate | Counter::kInvert);
  state.counters["file_bytes/node"] = static_cast<double>(file.bytes()) / nodes;
  state.counters["kept_bytes/node"] = static_cast<double>(game->memory_bytes()) / nodes;
  state.counters["peak_bytes/node"] = static_cast<double>(peak) / nodes;
}

void convert_to_efg(benchmark::State& state) {
  const std::unique_ptr<Game> game = goofspiel(state);
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(ScratchFile(*game).bytes());
}

void time_expand(benchmark::State& state, const Game& game) {
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(expand(game, ForcedMoves::kRemove));
}

void expand_built_in(benchmark::State& state) { time_expand(state, *goofspiel(state)); }

void expand_from_file(benchmark::State& state) {
  const std::unique_ptr<Game> game = ScratchFile(*goofspiel(state)).read();
  time_expand(state, *game);
}

// The parameter's type has another name in later versions of the library.
constexpr auto both_sizes = [](auto* benchmark) {
  benchmark->ArgName("ranks")->Arg(4)->Arg(5)->Unit(benchmark::kMillisecond)->MeasureProcessCPUTime();
};

BENCHMARK(read_efg)->Apply(both_sizes);
BENCHMARK(convert_to_efg)->Apply(both_sizes);
BENCHMARK(expand_built_in)->Apply(both_sizes);
BENCHMARK(expand_from_file)->Apply(both_sizes);

}  // namespace
}  // namespace correq

BENCHMARK_MAIN();
