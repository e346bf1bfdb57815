#include "run/spread/rank_team.h"

#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "base/system/file_reading.h"
#include "base/system/resources.h"
#include "run/checkpoint/part_files.h"
#include "run/problem/problem.h"
#include "run/spread/spread_executor.h"
#include "run/spread/trunk.h"
#include "solvers/regret/kernels/judge.h"

namespace correq {
namespace {

class GameOnRanks final : public SpreadGame {
 public:
  GameOnRanks(std::shared_ptr<Crew> crew, Trunk trunk, std::shared_ptr<Workers> workers, Index& executors)
      : crew_(std::move(crew)),
        trunk_(std::make_shared<CompiledGame>(std::move(trunk.game))),
        workers_(std::move(workers)),
        judging_bytes_(std::ranges::max(trunk.judging_bytes) +
                       correq::judging_bytes(*trunk_, workers_->threads())),
        executors_(executors) {}

  const std::shared_ptr<CompiledGame>& trunk() const override { return trunk_; }

  std::unique_ptr<Executor> make_executor(const ExecutorSettings& settings) override {
    return make_spread_executor(crew_, ++executors_, *trunk_, settings, *workers_);
  }

  std::uint64_t bytes_needed(const ExecutorSettings& settings) override {
    std::vector<std::uint64_t> bytes = crew_->ask_all(SizeOrder{make_order(0, settings)});
    bytes[0] += Executor::bytes_needed(*trunk_, settings, workers_->threads());
    return std::ranges::max(bytes);
  }

  std::uint64_t judging_bytes() const override { return judging_bytes_; }

  bool has_room_for(double bytes) override {
    const std::vector<bool> answers = crew_->ask_all(RoomOrder{bytes, {}});
    return std::find(answers.begin(), answers.end(), false) == answers.end();
  }

  void admit(std::string_view task, double bytes) override {
    crew_->ask_all(RoomOrder{bytes, std::string(task)});
  }

  void load_parts(const Poll& poll) override { crew_->ask_all(LoadOrder{executors_}, poll); }

  std::uint64_t save_parts(const std::filesystem::path& checkpoint, const CheckpointHeader& header) override {
    std::random_device random;
    // No two saves may share it, whichever of them were killed.
    const std::uint64_t parts = pack(random(), random()) | 1U;
    posix_file_system().create_directories(parts_folder(checkpoint));
    posix_file_system().sync_directory(checkpoint.parent_path());
    crew_->ask_all(SaveOrder{executors_, absolute(checkpoint), header.fingerprint, parts,
                             header.state.doubles, header.fields, header.plan});
    for (int rank = 0; rank < crew_->ranks(); ++rank) {
      if (const std::filesystem::path part = part_path(checkpoint, parts, rank + 1);
          !read_piece(part, 0, 0)) {
        throw std::runtime_error(fmt::format(
            "rank {} has written {}, but rank 0 does not see it; all ranks must share the run folder", rank,
            part.string()));
      }
    }
    return parts;
  }

 private:
  std::shared_ptr<Crew> crew_;
  std::shared_ptr<CompiledGame> trunk_;
  std::shared_ptr<Workers> workers_;
  std::uint64_t judging_bytes_;
  // The number of the latest.
  Index& executors_;
};

}  // namespace

std::shared_ptr<SpreadGame> RankTeam::spread(const Problem& problem, const Options& options,
                                             Supervisor& supervisor,
                                             const std::filesystem::path& checkpoint) {
  const Game& game = *problem.source;
  const StartOrder start{game.name(),          problem.solution_concept,
                         problem.goal.weights, options.threads,
                         options.memory_limit, options.out.empty() ? "" : absolute(options.out)};
  if (const std::shared_ptr<Crew> earlier = crew_.lock()) earlier->release();
  auto crew = std::make_shared<Crew>(leader_, ranks(), game, supervisor, start);
  crew_ = crew;
  const CompileSettings settings{.poll = supervisor.poll(), .admit = supervisor.admit("compiling")};
  Trunk trunk = checkpoint.empty() ? compile_trunk(*crew, game, problem.solution_concept, settings)
                                   : restore_trunk(*crew, checkpoint, problem.fingerprint,
                                                   problem.solution_concept, settings);
  bytes_to_spread_ = leader_.bytes_sent();
  return std::make_shared<GameOnRanks>(std::move(crew), std::move(trunk), supervisor.shared_workers(),
                                       executors_);
}

Team::Usage RankTeam::usage() {
  Usage usage{peak_resident_bytes(), leader_.bytes_sent() - bytes_to_spread_};
  const std::vector<std::string> peaks = leader_.tell(to_wire(AnyOrder(PeakOrder())));
  for (int rank = 1; rank < ranks(); ++rank)
    usage.peak_memory_bytes = std::max(usage.peak_memory_bytes, from_wire<std::uint64_t>(peaks[rank]));
  return usage;
}

void RankTeam::dismiss(int exit_code) { leader_.tell(to_wire(AnyOrder(QuitOrder{exit_code}))); }

}  // namespace correq
