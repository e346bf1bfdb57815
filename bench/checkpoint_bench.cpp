// Saving and loading a checkpoint of Goofspiel-5, each as a multiple of a plain synced write of as many
// bytes. The files go to the temporary folder, which TMPDIR sets.
#include <benchmark/benchmark.h>
#include <fcntl.h>
#include <unistd.h>

#include "games/catalog/registry.h"
#include "run/checkpoint/checkpoint.h"
#include "run/problem/survey.h"

namespace correq {
namespace {

class SavedRun {
 public:
  explicit SavedRun(bool doubles)
      : problem_(survey(*make_builtin_game("goofspiel(ranks=5)"), {}, {}, supervisor_)),
        solver_(*problem_.game, RegretSolver::first_state(*problem_.game, nullptr, doubles, true),
                supervisor_.workers(), {}) {
    create_directories(folder_);
    solver_.step();
  }
  SavedRun(const SavedRun&) = delete;
  ~SavedRun() { remove_all(folder_); }

  /// These three return their seconds.
  double save() {
    remove(path_);
    const Stopwatch watch;
    const CheckpointHeader header{problem_.fingerprint, Method::kRegret, 0, solver_.state(),
                                  stored_fields(*problem_.game, solver_.state())};
    supervisor_.workers().execute([&] {
      AtomicFile file(path_);
      write_checkpoint(file, *problem_.game, header,
                       [&](Field field) { return solver_.executor().reader(field); });
      file.commit();
    });
    return watch.seconds();
  }

  double load_from_disk() {
    const int descriptor = open(path_.c_str(), O_RDONLY);
    posix_fadvise(descriptor, 0, 0, POSIX_FADV_DONTNEED);
    close(descriptor);
    const Stopwatch watch;
    supervisor_.workers().execute([&] {
      CheckpointReader(path_, *problem_.game, problem_.fingerprint).load_state(solver_.executor());
    });
    return watch.seconds();
  }

  double write_plainly() const {
    const std::string content(bytes(), 'x');
    remove(folder_ / "plain");
    const Stopwatch watch;
    const auto file = posix_file_system().create(folder_ / "plain");
    file->write(content);
    file->sync();
    return watch.seconds();
  }

  std::size_t bytes() const { return file_size(path_); }

 private:
  std::filesystem::path folder_ =
      std::filesystem::temp_directory_path() / ("correq-bench-" + std::to_string(getpid()));
  std::filesystem::path path_ = folder_ / "checkpoint";
  Supervisor supervisor_{{}, {}};
  Problem problem_;
  RegretSolver solver_;
};

// The three take turns, so that a disk whose speed drifts treats them alike.
void save_and_load(benchmark::State& state) {
  SavedRun run(state.range(0) == 64);
  double saving = 0;
  double loading = 0;
  double plain = 0;
  while (state.KeepRunning()) {
    saving += run.save();
    plain += run.write_plainly();
    loading += run.load_from_disk();
  }
  state.counters["bytes"] = static_cast<double>(run.bytes());
  state.counters["plain_seconds"] = benchmark::Counter(plain, benchmark::Counter::kAvgIterations);
  state.counters["save_over_plain"] = saving / plain;
  state.counters["load_over_plain"] = loading / plain;
}

BENCHMARK(save_and_load)
    ->ArgName("bits")
    ->Arg(32)
    ->Arg(64)
    ->Iterations(10)
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace correq

BENCHMARK_MAIN();
