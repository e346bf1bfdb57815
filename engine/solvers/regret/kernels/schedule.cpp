#include "solvers/regret/kernels/schedule.h"

#include <algorithm>
#include <cassert>
#include <utility>

#include "solvers/regret/kernels/anchored_kernels.h"
#include "solvers/regret/kernels/kernels.h"

namespace correq {
namespace {

// Below this many vector operations, starting a task costs about as much as running it.
constexpr double kSmallestTask = 8000;
// Fewer lanes than this save a task little time.
constexpr std::size_t kNarrowestUseful = 4;
// In numbers: a multiple of every width, and of a cache line.
constexpr std::size_t kAlignment = 16;

std::size_t reserve(std::size_t& size, std::size_t count, std::size_t alignment) {
  const std::size_t offset = (size + alignment - 1) / alignment * alignment;
  size = offset + count;
  return offset;
}

class Scheduler {
 public:
  Scheduler(const CompiledGame& game, std::span<const std::size_t> widths, int threads, bool is_anchored)
      : game_(game), widths_(widths), is_anchored_(is_anchored), waiting_(game.classes.size()) {
    for (const ShardClass& shard_class : game.classes) weigh(shard_class);
    // Several tasks for each thread, so that the last to finish keeps nobody waiting long.
    largest_task_ = subtree_costs_.back() / std::max(24.0, 5.0 * threads);
  }

  Schedule run() && {
    add_task({game_.root(), 0, 1, 1, {}}, {});
    for (Index index = game_.root(); index-- > 0;) {
      if (!game_.classes[index].shape.stub) add_tasks(index);
    }
    return std::move(schedule_);
  }

 private:
  // The children, along one link, of a task's lanes.
  struct Waiting {
    Index first_instance = 0;
    Task::Inlet inlet;
  };

  // The other passes fit in the room of the anchored ones.
  std::size_t frame_positions(const Routine& routine) const {
    return is_anchored_ ? Planes<float>::positions(routine.entries, routine.cells)
                        : Frame<float>::positions(routine);
  }

  std::size_t box_positions(const Routine& child) const {
    return is_anchored_ ? Planes<float>::positions(child.inherited_entries, child.inherited_cells)
                        : mailbox_positions(child);
  }

  void weigh(const ShardClass& shard_class) {
    const Routine& routine = shard_class.routine;
    double own = static_cast<double>(routine.products.size()) + 3.0 * routine.entries + 4.0 * routine.replies;
    for (const Routine::Ports& ports : routine.ports) {
      own += static_cast<double>(ports.entries.size() + 2 * ports.cells.size());
    }
    double below = 0;
    std::size_t stack_below = 0;
    bool reaches_border = !shard_class.shape.is_ordinary();
    for (const Link& link : shard_class.shape.links) {
      reaches_border = reaches_border || reaches_border_[link.child];
      below += subtree_costs_[link.child];
      stack_below = std::max(stack_below, stack_positions_[link.child]);
    }
    reaches_border_.push_back(reaches_border);
    own_costs_.push_back(own);
    subtree_costs_.push_back(own + below);
    stack_positions_.push_back(frame_positions(routine) + stack_below);
  }

  std::size_t width_for(std::size_t lanes) const { return *std::ranges::lower_bound(widths_, lanes); }

  bool runs_whole(const Batch& batch) const {
    const double cost = subtree_costs_[batch.shard_class];
    if (reaches_border_[batch.shard_class]) return false;
    if (game_.classes[batch.shard_class].shape.links.empty() || cost <= kSmallestTask) return true;
    const bool fills_lanes = 4 * std::size_t{batch.lanes} >= 3 * widths_.back();
    return fills_lanes && cost * batch.width <= std::max(largest_task_, kSmallestTask * batch.width);
  }

  // A batch that alone would take too long gets fewer lanes, and so has less memory to wait for.
  std::size_t most_lanes(Index index) const {
    std::size_t choice = widths_.size() - 1;
    while (choice > 0 && widths_[choice - 1] >= kNarrowestUseful && own_costs_[index] > kSmallestTask &&
           own_costs_[index] * static_cast<double>(widths_[choice]) > largest_task_) {
      --choice;
    }
    return widths_[choice];
  }

  void add_tasks(Index index) {
    std::vector<Waiting> waiting = std::move(waiting_[index]);
    std::ranges::sort(waiting, {}, &Waiting::first_instance);
    const auto most = static_cast<Index>(most_lanes(index));
    Batch batch{index, 0, 0, 0, {}};
    std::vector<Task::Inlet> inlets;
    const auto close = [&] {
      if (batch.lanes == 0) return;
      batch.width = static_cast<Index>(width_for(batch.lanes));
      add_task(batch, std::exchange(inlets, {}));
      batch.lanes = 0;
    };
    for (auto [instance, rest] : waiting) {
      if (instance != batch.first_instance + batch.lanes) close();
      while (rest.lanes > 0) {
        if (batch.lanes == 0) batch.first_instance = instance;
        const Index lanes = std::min(rest.lanes, most - batch.lanes);
        inlets.push_back({rest.parent, rest.link, rest.parent_lane, batch.lanes, lanes});
        batch.lanes += lanes;
        instance += lanes;
        rest.parent_lane += lanes;
        rest.lanes -= lanes;
        if (batch.lanes == most) close();
      }
    }
    close();
  }

  void add_task(const Batch& batch, std::vector<Task::Inlet> inlets) {
    const ShardClass& shard_class = game_.classes[batch.shard_class];
    Task task{to_index(schedule_.batches.size()), 1, runs_whole(batch), std::move(inlets), 0, {}, 0};
    task.cost = (task.whole ? subtree_costs_ : own_costs_)[batch.shard_class] * batch.width;
    add_batch(batch, task.whole);
    task.batch_count = to_index(schedule_.batches.size()) - task.batch;
    if (task.whole) {
      schedule_.scratch_size =
          std::max(schedule_.scratch_size, stack_positions_[batch.shard_class] * batch.width);
    } else {
      task.frame =
          reserve(schedule_.shared_size, frame_positions(shard_class.routine) * batch.width, kAlignment);
      for (const Link& link : shard_class.shape.links) {
        const Task::Inlet inlet{to_index(schedule_.tasks.size()), to_index(task.mailboxes.size()), 0, 0,
                                batch.lanes};
        waiting_[link.child].push_back({link.first_instance + batch.first_instance, inlet});
        const std::size_t size = box_positions(game_.classes[link.child].routine) * batch.width;
        task.mailboxes.push_back(reserve(schedule_.shared_size, size, kAlignment));
      }
    }
    schedule_.tasks.push_back(std::move(task));
  }

  void add_batch(Batch batch, bool with_descendants) {
    for (std::size_t domain = 0; domain < kDomainCount; ++domain) {
      const std::size_t size =
          slot_count(game_, batch.shard_class, static_cast<Domain>(domain)) * batch.width;
      batch.offsets[domain] = reserve(schedule_.field_sizes[domain], size, batch.width);
    }
    schedule_.batches.push_back(batch);
    if (!with_descendants) return;
    for (const Link& link : game_.classes[batch.shard_class].shape.links) {
      add_batch({link.child, link.first_instance + batch.first_instance, batch.lanes, batch.width, {}}, true);
    }
  }

  const CompiledGame& game_;
  std::span<const std::size_t> widths_;
  bool is_anchored_;
  // For one shard of each class.
  std::vector<bool> reaches_border_;
  std::vector<double> own_costs_;
  std::vector<double> subtree_costs_;
  std::vector<std::size_t> stack_positions_;
  double largest_task_ = 0;
  std::vector<std::vector<Waiting>> waiting_;
  Schedule schedule_;
};

void check_schedule([[maybe_unused]] const Schedule& schedule, [[maybe_unused]] const CompiledGame& game) {
#ifndef NDEBUG
  std::vector<Index> shards(game.classes.size());
  for (const Batch& batch : schedule.batches) shards[batch.shard_class] += batch.lanes;
  assert(std::ranges::equal(shards, game.classes, {}, {},
                            [](const ShardClass& one) { return one.shape.stub ? 0 : one.instances; }));
  Index batches = 0;
  for (Index index = 0; index < schedule.tasks.size(); ++index) {
    const Task& task = schedule.tasks[index];
    assert(task.batch == batches);
    batches += task.batch_count;
    Index lanes = index == 0 ? 1 : 0;
    for (const Task::Inlet& inlet : task.inlets) {
      assert(inlet.lane == lanes && inlet.parent < index && !schedule.tasks[inlet.parent].whole);
      lanes += inlet.lanes;
    }
    assert(lanes == schedule.batches[task.batch].lanes);
  }
  assert(batches == schedule.batches.size());
#endif
}

}  // namespace

std::size_t mailbox_positions(const Routine& child) {
  return kSummarySize +
         std::max<std::size_t>(child.inherited_entries, 2 * std::size_t{child.inherited_cells});
}

Schedule make_schedule(const CompiledGame& game, std::span<const std::size_t> widths, int threads,
                       bool is_anchored) {
  Schedule schedule = Scheduler(game, widths, threads, is_anchored).run();
  check_schedule(schedule, game);
  return schedule;
}

}  // namespace correq
