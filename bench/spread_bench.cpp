// Measures for large games and many ranks, each printed as JSON:
//
//   spread_bench compile GAME              the work and the critical path of compiling, on one thread
//   spread_bench share GAME RANKS RANK     one rank's share, compiled and iterated without the others
#include <fmt/format.h>

#include <algorithm>

#include "base/system/resources.h"
#include "games/catalog/registry.h"
#include "run/spread/branches.h"
#include "run/spread/trunk_plan.h"
#include "solvers/regret/passes.h"

namespace correq {
namespace {

void time_compiling(const Game& game) {
  const Stopwatch watch;
  std::optional<CompiledGame> compiled;
  Parallelism times;
  Workers(1).execute([&] {
    times = time_loops([&] { compiled = compile_by_subgame(game, Concept::kEfce); },
                       [&] { return watch.seconds(); });
  });
  const TapeSize size = measure(compiled.value());
  fmt::print("{{\"work\":{},\"critical_path\":{},\"entries\":{},\"leaves\":{}}}\n", times.work,
             times.critical_path, size.entries, size.leaves);
}

// In place of the trunk's numbers, on which no time depends.
Parcel ones(std::size_t count) {
  const std::vector<float> numbers(count, 1);
  return {reinterpret_cast<const char*>(numbers.data()), count * sizeof(float)};
}

void time_share(const Game& game, int ranks, int rank) {
  constexpr int kIterations = 5;
  Supervisor supervisor({}, {});
  const CompileSettings settings;
  Stopwatch watch;
  CompileOrder order{{}, Surroundings::Top::kCutIfLarge};
  supervisor.workers().execute([&] { order.subgames = TrunkPlan(game, ranks, settings).subgames_of(rank); });
  const double planning = watch.seconds();
  Branches branches(game, supervisor, {}, rank);
  branches.serve(order, never_stop);
  const double compiling = watch.seconds() - planning;

  const Rule rule = forgetting_rule();
  // The kernels' speed does not depend on the units either.
  branches.serve(MakeOrder{0, false, fields_of(rule, false, false), ExecutorSettings().vector_bytes, {}},
                 never_stop);
  const Routine& gateway = branches.game().classes.back().routine;
  std::vector<double> seconds;
  std::size_t bytes = 0;
  for (int iteration = 1; iteration <= kIterations; ++iteration) {
    watch = {};
    for (const PassOrder& pass : {PassOrder{0, gradient_pass(rule, iteration), ones(gateway.cells)},
                                  PassOrder{0, gains_pass(rule), ones(gateway.entries)}})
      bytes += pass.down.size() + branches.serve(pass, never_stop).size();
    seconds.push_back(watch.seconds());
  }
  std::ranges::sort(seconds);
  const TapeSize size = measure(branches.game());
  fmt::print(
      "{{\"planning\":{},\"compiling\":{},\"iteration\":{},\"bytes_sent\":{},\"entries\":{},\"leaves\":{},"
      "\"peak_memory_bytes\":{}}}\n",
      planning, compiling, seconds[kIterations / 2], bytes / kIterations, size.entries, size.leaves,
      peak_resident_bytes());
}

}  // namespace
}  // namespace correq

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  const std::unique_ptr<correq::Game> game = correq::make_builtin_game(words.at(1));
  words[0] == "compile" ? correq::time_compiling(*game)
                        : correq::time_share(*game, std::stoi(words.at(2)), std::stoi(words.at(3)));
  return 0;
} catch (const std::exception& error) {
  std::fputs((error.what() + std::string("\n")).c_str(), stderr);
  return 1;
}
