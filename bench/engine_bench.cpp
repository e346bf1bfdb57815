// The phases of compiling, the passes and whole iterations, beside the plain evaluator. Each row also gives
// its time in streamed gigabytes. Names read `what/game/threads[/precision/target]`.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <set>

#include "base/system/resources.h"
#include "base/system/stream_rate.h"
#include "compile/polytope/plain_evaluator.h"
#include "compile/shards/classification.h"
#include "compile/shards/flat_game.h"
#include "games/catalog/registry.h"
#include "games/forms/expand.h"
#include "repeated_types.h"
#include "solvers/regret/kernels/kernels.h"
#include "solvers/regret/regret_solver.h"

namespace correq {
namespace {

struct Case {
  std::string game;
  int threads = 1;
  bool doubles = false;
  std::size_t vector_bytes = ExecutorSettings().vector_bytes;
};

SequenceForm form_of(const Case& setting) {
  std::shared_ptr<const Game> game = make_repeated_types(setting.game);
  if (!game) game = make_builtin_game(setting.game);
  return expand(*game, ForcedMoves::kRemove);
}

CompiledGame compiled(const Case& setting) { return compile(form_of(setting), Concept::kEfce); }

double rate_of(int threads) {
  static std::map<int, double> rates;
  if (!rates.contains(threads)) {
    Workers workers(threads);
    rates[threads] = stream_rate(workers);
  }
  return rates[threads];
}

// `prepare` is not timed.
template <class Prepare, class Work>
void time_each(benchmark::State& state, const Case& setting, const Prepare& prepare, const Work& work) {
  const double rate = rate_of(setting.threads);
  double total = 0;
  while (state.KeepRunning()) {
    prepare();
    const auto start = std::chrono::steady_clock::now();
    work();
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    state.SetIterationTime(seconds);
    total += seconds;
  }
  state.counters["stream_GB/s"] = rate / 1e9;
  state.counters["streamed_GB"] = total / static_cast<double>(state.iterations()) * rate / 1e9;
}

template <class Work>
void time_each(benchmark::State& state, const Case& setting, const Work& work) {
  time_each(
      state, setting, [] {}, work);
}

void time_expanding(benchmark::State& state, const Case& setting, Workers& workers) {
  time_each(state, setting, [&] { workers.execute([&] { benchmark::DoNotOptimize(form_of(setting)); }); });
}

void time_cutting(benchmark::State& state, const Case& setting, Workers& workers) {
  const SequenceForm form = form_of(setting);
  const auto cut = [&] { benchmark::DoNotOptimize(cut_into_shards(form, CompileSettings().shard_leaves)); };
  time_each(state, setting, [&] { workers.execute(cut); });
}

void time_classifying(benchmark::State& state, const Case& setting, Workers& workers) {
  const SequenceForm form = form_of(setting);
  const ShardTree tree = cut_into_shards(form, CompileSettings().shard_leaves);
  const auto sort = [&] { benchmark::DoNotOptimize(classify(form, tree, never_stop)); };
  time_each(state, setting, [&] { workers.execute(sort); });
}

// Cutting, classifying, decomposing and building the routines.
void time_compiling(benchmark::State& state, const Case& setting, Workers& workers) {
  const SequenceForm form = form_of(setting);
  SequenceForm copy;
  const auto work = [&] { benchmark::DoNotOptimize(compile(std::move(copy), Concept::kEfce)); };
  time_each(
      state, setting, [&] { copy = form; }, [&] { workers.execute(work); });
}

RegretSolver solver_for(const CompiledGame& game, const Case& setting, Workers& workers) {
  return {game,
          RegretSolver::first_state(game, nullptr, setting.doubles, true),
          workers,
          {.vector_bytes = setting.vector_bytes}};
}

std::array<Pass, 2> learning_passes() {
  Pass gains = gains_pass(forgetting_rule());
  gains.averaging = Averaging();
  return {gradient_pass(forgetting_rule(), 10), gains};
}

template <int kWhich>
void time_pass(benchmark::State& state, const Case& setting, Workers& workers) {
  const CompiledGame game = compiled(setting);
  RegretSolver solver = solver_for(game, setting, workers);
  for (int i = 0; i < 3; ++i) solver.step();
  time_each(state, setting, [&] { solver.executor().run(learning_passes()[kWhich]); });
}

// Tracking included: the current plan's violation, and at its checks the average's.
void time_iteration(benchmark::State& state, const Case& setting, Workers& workers) {
  const CompiledGame game = compiled(setting);
  RegretSolver solver = solver_for(game, setting, workers);
  time_each(state, setting, [&] { solver.step(); });
  state.counters["entries"] = static_cast<double>(measure(game).entries);
}

void time_exact_evaluation(benchmark::State& state, const Case& setting, Workers& workers) {
  const CompiledGame game = compiled(setting);
  const RegretSolver solver = solver_for(game, setting, workers);
  const auto judge = [&] {
    benchmark::DoNotOptimize(judge_plan(game, solver.executor().reader(Field::kRegrets)));
  };
  time_each(state, setting, [&] { workers.execute(judge); });
}

// The arithmetic of one iteration, short of updating the regrets.
void time_plain_iteration(benchmark::State& state, const Case& setting, Workers& /*workers*/) {
  const FlatGame flat = flatten(compiled(setting));
  const PlainEvaluator evaluator(flat.form, flat.tape, Concept::kEfce);
  const std::vector<double> weights(flat.tape.entry_count(), 1);
  const std::vector<double> multipliers(evaluator.incentives().size(), 1);
  std::vector<std::vector<double>> replies;
  for (const Incentive& incentive : evaluator.incentives())
    replies.emplace_back(incentive.sequences.size(), 1);
  time_each(state, setting, [&] {
    benchmark::DoNotOptimize(evaluator.evaluate(run_forward(flat.tape, weights)));
    benchmark::DoNotOptimize(run_backward(flat.tape, weights, evaluator.gradient(multipliers, replies)));
  });
}

// The graph is the one for 64 threads. Its steps are timed on one, where nothing gets in their way.
void time_task_graph(benchmark::State& state, const Case& setting, Workers& workers) {
  const CompiledGame game = compiled(setting);
  const auto executor = Executor::make(
      game, {.fields = fields_of(forgetting_rule(), true, false), .planned_threads = 64}, workers);
  const std::array<Pass, 2> passes = learning_passes();
  std::array least{executor->time(passes[0]), executor->time(passes[1])};
  time_each(state, setting, [&] {
    for (int which = 0; which < 2; ++which) {
      const std::vector<std::array<double, 2>> seconds = executor->time(passes[which]);
      for (std::size_t task = 0; task < seconds.size(); ++task) {
        for (int step = 0; step < 2; ++step)
          least[which][task][step] = std::min(least[which][task][step], seconds[task][step]);
      }
    }
  });
  const Parallelism first = parallelism(executor->schedule(), least[0]);
  const Parallelism second = parallelism(executor->schedule(), least[1]);
  state.counters["tasks"] = static_cast<double>(executor->schedule().tasks.size());
  state.counters["work/critical_path"] =
      (first.work + second.work) / (first.critical_path + second.critical_path);
}

void add(const std::string& what, void (*measure)(benchmark::State&, const Case&, Workers&),
         const Case& setting, const std::string& details = "", int iterations = 0) {
  const std::string name = fmt::format("{}/{}/threads:{}{}", what, setting.game, setting.threads, details);
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns what it registers.
  auto* const entry = benchmark::RegisterBenchmark(name.c_str(), [=](benchmark::State& state) {
    Workers workers(setting.threads);
    measure(state, setting, workers);
  });
  entry->UseManualTime()->Unit(benchmark::kMillisecond);
  if (iterations > 0) entry->Iterations(iterations);
}

template <class Real>
void add_targets(const std::string& game, int threads) {
  constexpr bool kDoubles = sizeof(Real) == sizeof(double);
  for (const Kernels<Real>& kernels : available_kernels<Real>()) {
    const Case setting{game, threads, kDoubles, kernels.width * sizeof(Real)};
    const std::string details = fmt::format("/{}/{}", kDoubles ? "f64" : "f32", kernels.target);
    add("gradient_pass", time_pass<0>, setting, details, 10);
    add("gains_pass", time_pass<1>, setting, details, 10);
    add("iteration", time_iteration, setting, details, 50);
  }
}

void add_game(const std::string& game) {
  for (const int threads : std::set{1, std::min(2, default_thread_count()), default_thread_count()}) {
    add("expand", time_expanding, {game, threads});
    add("cut", time_cutting, {game, threads});
    add("classify", time_classifying, {game, threads});
    add("compile", time_compiling, {game, threads});
    add("exact_evaluation", time_exact_evaluation, {game, threads});
    add("iteration", time_iteration, {game, threads}, "/default", 50);
    add_targets<float>(game, threads);
    add_targets<double>(game, threads);
  }
  add("plain_iteration", time_plain_iteration, {game}, "", 3);
  add("task_graph", time_task_graph, {game}, "", 10);
}

}  // namespace
}  // namespace correq

// Arguments other than the library's flags are the games to measure: built-in ones, or those of
// repeated_types.h.
int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  std::vector<std::string> games(argv + 1, argv + argc);
  if (games.empty()) {
    games = {"goofspiel(ranks=4)", "goofspiel(ranks=5)", "sheriff(max_bribe=3,rounds=4)",
             "battleship(width=3,shots=3)"};
  }
  for (const std::string& game : games) correq::add_game(game);
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
