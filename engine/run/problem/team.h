// What a solve asks of the ranks that it is spread over. engine/run/spread has the rest; see
// docs/guide/mpi.md.
#pragma once

#include <filesystem>
#include <memory>
#include <string_view>

#include "correq/game.h"
#include "correq/options.h"
#include "run/checkpoint/checkpoint_header.h"

namespace correq {

class Supervisor;
struct Problem;

/// How a process shares its machine with the other ranks there.
struct MachineShare {
  int ranks = 1;
  /// Those that may run on its cores, itself included.
  int ranks_on_cores = 1;
};

/// A game of which this process holds the trunk, and each rank some branches. Its functions throw what the
/// first rank to fail has thrown, once all have stopped.
class SpreadGame : public ExecutorHost {
 public:
  virtual const std::shared_ptr<CompiledGame>& trunk() const = 0;

  /// These are of the rank that needs most, or has least.
  virtual std::uint64_t judging_bytes() const = 0;
  virtual bool has_room_for(double bytes) = 0;
  virtual void admit(std::string_view task, double bytes) = 0;

  /// These two are for the branches' fields in the latest executor. Loading is from the checkpoint that the
  /// game was restored from. Saving returns the number by which the checkpoint is to name the parts.
  virtual void load_parts(const Poll& poll) = 0;
  virtual std::uint64_t save_parts(const std::filesystem::path& checkpoint,
                                   const CheckpointHeader& header) = 0;
};

/// The ranks of an MPI job, as the first sees them. It holds one game at a time, and outlives it.
class Team {
 public:
  virtual ~Team() = default;

  virtual int ranks() const = 0;
  virtual MachineShare share() const = 0;
  /// Whether another rank has had a signal to stop. From any thread.
  virtual bool is_asked_to_stop() = 0;

  /// With a checkpoint, which must be standalone, the game is restored. Throws NeedsWholeGame too.
  virtual std::shared_ptr<SpreadGame> spread(const Problem& problem, const Options& options,
                                             Supervisor& supervisor,
                                             const std::filesystem::path& checkpoint) = 0;

  struct Usage {
    /// Of the largest rank.
    std::uint64_t peak_memory_bytes = 0;
    /// Since the last game was spread.
    std::uint64_t bytes_sent = 0;
  };
  virtual Usage usage() = 0;
};

}  // namespace correq
