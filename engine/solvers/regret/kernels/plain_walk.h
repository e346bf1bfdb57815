#pragma once

#include "base/system/flush_denormals.h"
#include "solvers/regret/kernels/divided_shard.h"
#include "solvers/regret/kernels/shared_frames.h"
#include "solvers/regret/kernels/task_graph.h"

namespace correq {

/// Runs the steps of a schedule's tasks for one pass that is not anchored.
template <class Real>
class PlainWalk {
 public:
  PlainWalk(const SharedFrames<Real>& frames, const WholeFields<Real>& fields,
            const DividedShards<Real>& divided, std::span<const Kernels<Real>> kernels, const Pass& pass)
      : game_(frames.game),
        schedule_(frames.schedule),
        frames_(frames),
        fields_(fields),
        divided_(divided),
        kernels_(kernels),
        pass_(pass) {}

  /// A whole task needs the thread's scratch.
  void run_step(const Task& task, Step step, Real* scratch) {
    if (pass_.poll != nullptr) (*pass_.poll)();
    const FlushDenormals flush;
    const Batch& batch = schedule_.batches[task.batch];
    const Kernels<Real>& kernels = *std::ranges::find(kernels_, batch.width, &Kernels<Real>::width);
    const Operands<Real> operands = operands_of(batch, task.whole ? scratch : frames_.numbers + task.frame);
    const Pass pass = for_routine(pass_, *operands.routine);
    const std::vector<Routine::Ports>& ports = operands.routine->ports;
    if (step != Step::kUp) {
      if (task.inlets.empty()) start_root(pass, operands);
      for (const Task::Inlet& inlet : task.inlets) fetch(pass.kind, kernels, inlet, operands);
    }
    if (step == Step::kDown) return down(pass, kernels, batch, operands);
    if (step == Step::kWhole) {
      run_whole(pass, kernels, &batch, operands);
    } else {
      for (std::size_t link = 0; link < ports.size(); ++link) {
        kernels.receive(pass.kind, ports[link], operands.frame, frames_.mailbox(task, link));
      }
      up(pass, kernels, batch, operands);
    }
    if (task.inlets.empty()) totals_ = finish_root(pass, operands);
    for (const Task::Inlet& inlet : task.inlets) deliver(pass.kind, kernels, inlet, operands);
  }

  const Totals& totals() const { return totals_; }

 private:
  const Routine& routine_of(const Batch& batch) const { return game_.classes[batch.shard_class].routine; }

  Operands<Real> operands_of(const Batch& batch, Real* frame) const {
    const Routine& routine = routine_of(batch);
    Operands<Real> operands{
        &routine, !game_.objective.empty(), Frame<Real>::at(frame, routine, batch.width), {}};
    operands.wide = &kernels_.back();
    const auto find = [&](std::size_t field) {
      if (fields_[field] != nullptr)
        operands.fields[field] =
            fields_[field] + batch.offsets[static_cast<std::size_t>(domain_of(static_cast<Field>(field)))];
    };
    for (std::size_t field = 0; field <= index_of(Field::kPayoffs); ++field) find(field);
    // The anchored rule has its plan measured by a kGains pass, and its prices tried by a kGradient pass.
    for (const Field field :
         {Field::kShareValues, Field::kTriggerValues, Field::kReplyAnchors, Field::kTriggerAnchors})
      find(index_of(field));
    return operands;
  }

  void down(const Pass& pass, const Kernels<Real>& kernels, const Batch& batch,
            const Operands<Real>& operands) const {
    const auto& divided = divided_[batch.shard_class];
    divided ? divided->down(pass, operands) : kernels.down(pass, operands);
  }

  void up(const Pass& pass, const Kernels<Real>& kernels, const Batch& batch,
          const Operands<Real>& operands) const {
    const auto& divided = divided_[batch.shard_class];
    divided ? divided->up(pass, operands) : kernels.up(pass, operands);
  }

  // Returns the batch after the subtree's last.
  const Batch* run_whole(const Pass& pass, const Kernels<Real>& kernels, const Batch* batch,
                         const Operands<Real>& operands) const {
    down(pass, kernels, *batch, operands);
    Real* const above_frame =
        operands.frame.summary + Frame<Real>::positions(*operands.routine) * kernels.width;
    const Batch* next = batch + 1;
    for (const Routine::Ports& ports : operands.routine->ports) {
      const Operands<Real> child = operands_of(*next, above_frame);
      kernels.send(pass.kind, ports, operands.frame, child.frame);
      next = run_whole(pass, kernels, next, child);
      kernels.receive(pass.kind, ports, operands.frame, child.frame);
    }
    up(pass, kernels, *batch, operands);
    return next;
  }

  void fetch(Pass::Kind kind, const Kernels<Real>& kernels, const Task::Inlet& inlet,
             const Operands<Real>& own) const {
    const Task& parent = schedule_.tasks[inlet.parent];
    const Batch& above = schedule_.batches[parent.batch];
    const Frame<Real> frame = frames_.frame(parent);
    const Routine::Ports& ports = routine_of(above).ports[inlet.link];
    const auto gather = [&](const Real* from, Real* to, std::span<const Index> positions) {
      kernels.gather_lanes({from + inlet.parent_lane, above.width}, {to + inlet.lane, kernels.width},
                           inlet.lanes, positions);
    };
    if (kind == Pass::Kind::kGains) gather(frame.entries, own.frame.entries, ports.entries);
    if (kind == Pass::Kind::kGradient) gather(frame.cells, own.frame.cells, ports.cells);
  }

  void deliver(Pass::Kind kind, const Kernels<Real>& kernels, const Task::Inlet& inlet,
               const Operands<Real>& own) const {
    const Task& parent = schedule_.tasks[inlet.parent];
    const Frame<Real> box = frames_.mailbox(parent, inlet.link);
    const auto put = [&](const Real* from, Real* to, std::size_t count) {
      kernels.copy_lanes({from + inlet.lane, kernels.width},
                         {to + inlet.parent_lane, schedule_.batches[parent.batch].width}, inlet.lanes, count);
    };
    if (kind == Pass::Kind::kGradient)
      return put(own.frame.entries, box.entries, own.routine->inherited_entries);
    put(own.frame.summary, box.summary, kSummarySize);
    if (kind == Pass::Kind::kSimplex) return;
    put(own.frame.cells, box.cells, own.routine->inherited_cells);
    put(own.frame.best_cells, box.best_cells, own.routine->inherited_cells);
  }

  const CompiledGame& game_;
  const Schedule& schedule_;
  SharedFrames<Real> frames_;
  WholeFields<Real> fields_;
  const DividedShards<Real>& divided_;
  std::span<const Kernels<Real>> kernels_;
  const Pass& pass_;
  Totals totals_;
};

}  // namespace correq
