#pragma once

#include <memory>

#include "compile/shards/shard.h"
#include "solvers/regret/kernels/crossing.h"
#include "solvers/regret/kernels/task_graph.h"

namespace correq {

struct ExecutorSettings {
  bool doubles = false;
  /// Besides the payoffs, and the chances that come with the anchored rule's. They start as zeros.
  FieldSet fields;
  /// Leaves out wider SIMD targets than one of this many bytes.
  std::size_t vector_bytes = 64;
  /// Shares the work out as for this many threads, however many there are.
  std::optional<int> planned_threads{};
  /// By default, Scaling::centered.
  std::optional<Scaling> scaling{};
  /// Called while it is made.
  Poll poll = never_stop;
  /// For a trunk.
  Crossing crossing{};
};

/// The fast path: a game's state in SIMD lanes, and the task graph that passes over it. Its results depend on
/// the precision, but not on the threads or the SIMD target.
class Executor {
 public:
  /// The game and the workers must outlive it.
  static std::unique_ptr<Executor> make(const CompiledGame& game, const ExecutorSettings& settings,
                                        Workers& workers);
  /// The memory that `make` would take.
  static std::uint64_t bytes_needed(const CompiledGame& game, const ExecutorSettings& settings, int threads);
  /// That of the fields alone, which depends on nothing but the game.
  static std::uint64_t bytes_of_fields(const CompiledGame& game, const ExecutorSettings& settings);

  virtual ~Executor() = default;

  /// In the units of its Scaling.
  virtual Totals run(const Pass& pass) = 0;
  /// It must have been made with the anchored rule's fields, and still have them.
  virtual AnchoredTotals run_anchored(const AnchoredPass& pass) = 0;
  /// For a rank's branches, in place of those two: takes their parcel from the trunk, and returns one for it.
  virtual Parcel run_branches(const AnyPass& pass, const Parcel& down) = 0;

  /// One shard's slots of a field. Several threads may call these at once, for different shards.
  virtual void read(Field field, Index shard_class, Index instance, std::span<double> values) const = 0;
  virtual void write(Field field, Index shard_class, Index instance, std::span<const double> values) = 0;
  /// Zeroes the field, and keeps it from now on if it did not.
  virtual void clear(Field field) = 0;
  virtual void drop(Field field) = 0;
  /// Gives the values of one field to another of its domain, and drops the first.
  virtual void hand_over(Field from, Field to) = 0;
  /// The same without dropping, for another executor of the game and of its own kind.
  virtual void copy(Field from, Executor& other, Field to) const = 0;
  /// Rewrites the payoffs alone.
  virtual void rescale(const Scaling& scaling) = 0;

  /// Runs the pass, and returns the time of each task's steps, as `parallelism` takes them.
  virtual std::vector<std::array<double, 2>> time(const Pass& pass) = 0;
  virtual const Schedule& schedule() const = 0;
  /// The name of the widest SIMD target that it may use.
  virtual const char* target() const = 0;

  /// For a trunk: judges its branches by their plan, or by their replies and multipliers.
  virtual FarJudge far_judge(std::array<Field, 2> /*sources*/) const { return {}; }

  ShardReader reader(Field field) const {
    return [this, field](Index shard_class, Index instance, std::span<double> values) {
      read(field, shard_class, instance, values);
    };
  }
};

/// Takes the place of Executor's own two functions for a trunk.
class ExecutorHost {
 public:
  virtual ~ExecutorHost() = default;

  /// It runs the branches too, but `read` and `write` reach only the trunk.
  virtual std::unique_ptr<Executor> make_executor(const ExecutorSettings& settings) = 0;
  /// On the rank that needs most.
  virtual std::uint64_t bytes_needed(const ExecutorSettings& settings) = 0;
};

}  // namespace correq
