#pragma once

#include "base/system/flush_denormals.h"
#include "solvers/regret/kernels/divided_shard.h"
#include "solvers/regret/kernels/shared_frames.h"
#include "solvers/regret/kernels/task_graph.h"

namespace correq {

/// Runs the steps of a schedule's tasks for one anchored pass.
template <class Real>
class AnchoredWalk {
 public:
  AnchoredWalk(const SharedFrames<Real>& frames, const WholeFields<Real>& fields,
               const DividedShards<Real>& divided, const AnchoredPass& pass)
      : game_(frames.game),
        schedule_(frames.schedule),
        frames_(frames),
        fields_(fields),
        divided_(divided),
        pass_(pass),
        traffic_(traffic_of(pass.kind)) {}

  /// A whole task needs the thread's scratch.
  void run_step(const Task& task, Step step, Real* scratch) {
    if (pass_.poll != nullptr) (*pass_.poll)();
    const FlushDenormals flush;
    const Batch& batch = schedule_.batches[task.batch];
    const AnchoredKernels<Real>& kernels = anchored_kernels<Real>(batch.width);
    const AnchoredOperands<Real> operands =
        operands_of(batch, task.whole ? scratch : frames_.numbers + task.frame);
    const AnchoredPass pass = for_routine(pass_, *operands.routine);
    if (step != Step::kUp) {
      if (task.inlets.empty()) start(operands.frame, operands.routine->players);
      for (const Task::Inlet& inlet : task.inlets) fetch(inlet, operands.frame);
    }
    if (step == Step::kDown) return down(pass, kernels, batch, operands);
    if (step == Step::kWhole) {
      run_whole(pass, kernels, &batch, operands);
    } else {
      for (std::size_t link = 0; link < task.mailboxes.size(); ++link)
        kernels.receive(traffic_, operands.routine->ports[link], operands.frame,
                        frames_.mailbox_planes(task, link));
      up(pass, kernels, batch, operands);
    }
    if (task.inlets.empty()) finish(operands.frame, *operands.routine);
    for (const Task::Inlet& inlet : task.inlets) deliver(inlet, operands.frame);
  }

  const AnchoredTotals& totals() const { return totals_; }

 private:
  const Routine& routine_of(const Batch& batch) const { return game_.classes[batch.shard_class].routine; }

  Planes<Real> frame_of(const Batch& batch, Real* memory) const {
    return {memory, routine_of(batch).entries, routine_of(batch).cells, batch.width};
  }

  AnchoredOperands<Real> operands_of(const Batch& batch, Real* frame) const {
    const auto part = [&](Field field, std::size_t later = 0) {
      return fields_[index_of(field) + later] + batch.offsets[static_cast<std::size_t>(domain_of(field))];
    };
    const auto slots = [&](Field values) {
      return Slots<Real>{part(values),    part(values, 1), part(values, 2),
                         part(values, 3), part(values, 4), part(values, 5)};
    };
    return {&routine_of(batch),         !game_.objective.empty(),   frame_of(batch, frame),
            slots(Field::kShareValues), slots(Field::kReplyValues), slots(Field::kTriggerValues),
            part(Field::kKept),         part(Field::kPayoffs),      part(Field::kChances)};
  }

  void down(const AnchoredPass& pass, const AnchoredKernels<Real>& kernels, const Batch& batch,
            const AnchoredOperands<Real>& operands) const {
    const auto& divided = divided_[batch.shard_class];
    divided ? divided->down(pass, operands) : kernels.down(pass, operands);
  }

  void up(const AnchoredPass& pass, const AnchoredKernels<Real>& kernels, const Batch& batch,
          const AnchoredOperands<Real>& operands) const {
    const auto& divided = divided_[batch.shard_class];
    divided ? divided->up(pass, operands) : kernels.up(pass, operands);
  }

  // Returns the batch after the subtree's last.
  const Batch* run_whole(const AnchoredPass& pass, const AnchoredKernels<Real>& kernels, const Batch* batch,
                         const AnchoredOperands<Real>& operands) const {
    down(pass, kernels, *batch, operands);
    const Batch* next = batch + 1;
    for (const Routine::Ports& ports : operands.routine->ports) {
      const AnchoredOperands<Real> child = operands_of(*next, operands.frame.end());
      kernels.send(traffic_, ports, operands.frame, child.frame);
      next = run_whole(pass, kernels, next, child);
      kernels.receive(traffic_, ports, operands.frame, child.frame);
    }
    up(pass, kernels, *batch, operands);
    return next;
  }

  void start(const Planes<Real>& root, Index players) const {
    for (std::size_t plane = 0; plane < traffic_.entries_down; ++plane) root.entries(plane)[0] = 1;
    for (std::size_t plane = 0; plane < traffic_.cells_down; ++plane)
      std::fill_n(root.cells(plane), players, 0);
    if (pass_.kind != AnchoredPass::Kind::kPlanStep && pass_.kind != AnchoredPass::Kind::kBound) return;
    for (Index player = 0; player < players; ++player)
      root.cells(0)[player] = static_cast<Real>(pass_.steering.payoff_factors[player]);
  }

  void finish(const Planes<Real>& root, const Routine& routine) {
    if (pass_.kind == AnchoredPass::Kind::kPriceStep)
      totals_.payoffs = values_at_root(routine, root.cells(0));
    if (pass_.kind == AnchoredPass::Kind::kSizes) totals_.leaf_sizes = root.cells(1)[0];
    if (traffic_.tallies == 0) return;
    std::copy_n(root.tallies, kTallyCount, totals_.tallies.plan.sums.begin());
    std::copy_n(root.tallies + kTallyCount, kTallyCount, totals_.tallies.prices.sums.begin());
    if (pass_.kind == AnchoredPass::Kind::kBound) totals_.bound = root.entries(0)[0];
  }

  static const Kernels<Real>& copier(std::size_t width) {
    return *std::ranges::find(available_kernels<Real>(), width, &Kernels<Real>::width);
  }

  void fetch(const Task::Inlet& inlet, const Planes<Real>& own) const {
    const Task& parent = schedule_.tasks[inlet.parent];
    const Planes<Real> above = frames_.planes(parent);
    const Routine::Ports& ports = frames_.routine_of(parent).ports[inlet.link];
    const auto gather = [&](const Real* from, Real* to, std::span<const Index> positions) {
      copier(own.width).gather_lanes({from + inlet.parent_lane, above.width}, {to + inlet.lane, own.width},
                                     inlet.lanes, positions);
    };
    for (std::size_t plane = 0; plane < traffic_.entries_down; ++plane)
      gather(above.entries(plane), own.entries(plane), ports.entries);
    for (std::size_t plane = 0; plane < traffic_.cells_down; ++plane)
      gather(above.cells(plane), own.cells(plane), ports.cells);
  }

  void deliver(const Task::Inlet& inlet, const Planes<Real>& own) const {
    const Planes<Real> box = frames_.mailbox_planes(schedule_.tasks[inlet.parent], inlet.link);
    const auto copy = [&](const Real* from, Real* to, std::size_t count) {
      copier(own.width).copy_lanes({from + inlet.lane, own.width}, {to + inlet.parent_lane, box.width},
                                   inlet.lanes, count);
    };
    copy(own.tallies, box.tallies, traffic_.tallies);
    for (std::size_t i = 0, plane = traffic_.entries_down; i < traffic_.entries_up; ++i, ++plane)
      copy(own.entries(plane), box.entries(plane), box.entry_count);
    for (std::size_t i = 0, plane = traffic_.cells_down; i < traffic_.cells_up; ++i, ++plane)
      copy(own.cells(plane), box.cells(plane), box.cell_count);
  }

  const CompiledGame& game_;
  const Schedule& schedule_;
  SharedFrames<Real> frames_;
  WholeFields<Real> fields_;
  const DividedShards<Real>& divided_;
  AnchoredPass pass_;
  Traffic traffic_;
  AnchoredTotals totals_;
};

}  // namespace correq
