#pragma once

#include "solvers/regret/kernels/state.h"

namespace correq {

/// Consecutive instances of one class that run side by side.
struct Batch {
  Index shard_class = 0;
  Index first_instance = 0;
  Index lanes = 0;
  Index width = 0;
  /// Where its slots begin in the fields of each domain, in numbers. Each slot has `width` of them.
  std::array<std::size_t, kDomainCount> offsets{};
};

/// A batch that the task graph runs.
///
/// A *whole* task runs all the shards below its own as well, depth first and lane for lane, in scratch that
/// stays in the cache; their batches follow its own. Any other task has a frame that lasts, runs once on the
/// way down and once on the way up. Its children read that frame, and leave their results in mailboxes.
struct Task {
  /// Some lanes of a parent, along one of its links.
  struct Inlet {
    Index parent = 0;
    Index link = 0;
    Index parent_lane = 0;
    Index lane = 0;
    Index lanes = 0;
  };

  Index batch = 0;
  Index batch_count = 1;
  bool whole = true;
  std::vector<Inlet> inlets;
  /// In the shared buffer, in numbers: its frame, and a mailbox for each link.
  std::size_t frame = 0;
  std::vector<std::size_t> mailboxes;
  /// An estimate, in operations on single numbers.
  double cost = 0;
};

/// How the shards are shared out among lanes and tasks. No result depends on it.
///
/// Invariants: each shard but a stub is in exactly one batch, and each batch in exactly one task. A task's
/// inlets fill its lanes in order, from earlier tasks that are not whole.
struct Schedule {
  std::vector<Batch> batches;
  /// The root's first, and each after its parents.
  std::vector<Task> tasks;
  /// In numbers: the size of one field of each domain, of the shared buffer, and of one thread's scratch.
  std::array<std::size_t, kDomainCount> field_sizes{};
  std::size_t shared_size = 0;
  std::size_t scratch_size = 0;
};

/// `widths` are those of the kernels to use, ascending from 1. The anchored passes need larger frames and
/// mailboxes.
Schedule make_schedule(const CompiledGame& game, std::span<const std::size_t> widths, int threads,
                       bool is_anchored = false);

/// The positions of a mailbox for a child with this routine.
std::size_t mailbox_positions(const Routine& child);

}  // namespace correq
