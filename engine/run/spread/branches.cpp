#include "run/spread/branches.h"

#include <fmt/format.h>

#include "base/parallel_for.h"
#include "base/system/file_reading.h"
#include "compile/shards/border_classes.h"
#include "compile/shards/subgame_compiler.h"
#include "games/forms/objective.h"
#include "run/checkpoint/checkpoint.h"
#include "run/checkpoint/part_files.h"
#include "run/spread/stubs.h"
#include "solvers/regret/kernels/judge.h"

namespace correq {
namespace {

ExecutorSettings executor_settings(const MakeOrder& order, const Poll& poll) {
  return {order.doubles, order.fields, order.vector_bytes, {}, order.scaling, poll};
}

}  // namespace

Branches::Branches(const Game& game, Supervisor& supervisor, const StartOrder& start, int rank)
    : source_(game),
      supervisor_(supervisor),
      concept_(start.solution_concept),
      weights_(start.weights),
      rank_(rank),
      workers_(supervisor.shared_workers()) {
  if (!start.folder.empty() && !is_present(start.folder))
    throw LimitError(fmt::format("{} is not there; all ranks must share the run folder", start.folder));
}

CompileSettings Branches::settings_for(const Poll& poll) const {
  return {.poll =
              [this, &poll] {
                poll();
                supervisor_.watch_memory();
              },
          .admit = supervisor_.admit("compiling")};
}

void Branches::adopt(CompiledGame compiled, const CompileSettings& settings, BranchReport& report) {
  compiled_ = std::move(compiled);
  if (weights_) compiled_.objective = weighted_objective(compiled_.form.outcomes, *weights_);
  describe_stubs(compiled_, settings, report);
  report.judging_bytes = judging_bytes(compiled_, workers_->threads());
}

BranchReport Branches::serve(const CompileOrder& order, const Poll& poll) {
  const CompileSettings settings = settings_for(poll);
  BranchReport report;
  workers_->execute([&] {
    SubgameCompiler compiler(source_, settings);
    std::vector<Fragment> fragments(order.subgames.size());
    parallel_for(std::size_t{0}, fragments.size(), [&](std::size_t i) {
      fragments[i] = compiler.compile(compiler.find(order.subgames[i]), order.top);
    });
    std::vector<Index> tops;
    Contents contents;
    for (Fragment& fragment : fragments) {
      BranchReport::Rest& rest =
          report.fragments.emplace_back(BranchReport::Rest{std::move(fragment.open), {}});
      for (ClosedShards& closed : fragment.closed) {
        rest.closed.push_back({closed.set, std::move(closed.top.inherited)});
        tops.push_back(closed.top.shape->number);
        append(contents, std::move(closed.contents));
      }
    }
    compiler.check_keys(contents);
    adopt(compiler.finish(compiler.shapes().intern(gateway_above(tops)), std::move(contents), concept_),
          settings, report);
  });
  report.outcomes = compiled_.form.outcomes;
  report.first_keys = list_first_keys(compiled_);
  release_freed_memory();
  return report;
}

BranchReport Branches::serve(const RestoreOrder& order, const Poll& poll) {
  const CompileSettings settings = settings_for(poll);
  restored_ = order;
  BranchReport report;
  workers_->execute([&] {
    adopt(StoredTree(order.checkpoint, order.fingerprint).restore_branches(order.tops, concept_, settings),
          settings, report);
  });
  release_freed_memory();
  return report;
}

Done Branches::serve(const MakeOrder& order, const Poll& poll) {
  executors_[order.executor] = Executor::make(compiled_, executor_settings(order, poll), *workers_);
  return {};
}

std::uint64_t Branches::serve(const SizeOrder& order, const Poll& poll) const {
  return Executor::bytes_needed(compiled_, executor_settings(order.make, poll), workers_->threads());
}

bool Branches::serve(const RoomOrder& order, const Poll& /*poll*/) const {
  if (order.task.empty()) return supervisor_.memory().has_room_for(order.bytes);
  supervisor_.memory().admit(order.task, order.bytes);
  return true;
}

Done Branches::serve(const EditOrder& order, const Poll& /*poll*/) {
  using enum EditOrder::Action;
  if (order.action == kDestroy) {
    executors_.erase(order.executor);
    return {};
  }
  Executor& executor = *executors_.at(order.executor);
  if (order.action == kClear) executor.clear(order.from);
  if (order.action == kDrop) executor.drop(order.from);
  if (order.action == kHandOver) executor.hand_over(order.from, order.to);
  if (order.action == kCopy) executor.copy(order.from, *executors_.at(order.other_executor), order.to);
  if (order.action == kRescale) executor.rescale(order.scaling);
  return {};
}

Parcel Branches::serve(const PassOrder& order, const Poll& poll) {
  AnyPass pass = order.pass;
  std::visit([&](auto& chosen) { chosen.poll = &poll; }, pass);
  return executors_.at(order.executor)->run_branches(pass, order.down);
}

std::vector<SubtreeVerdict> Branches::serve(const JudgeOrder& order, const Poll& poll) {
  const Executor& executor = *executors_.at(order.executor);
  JudgingOrder judging = order.order;
  judging.pass.poll = &poll;
  std::vector<SubtreeVerdict> verdicts;
  workers_->execute([&] {
    verdicts = judge_branches(compiled_, judging,
                              {executor.reader(order.sources[0]), executor.reader(order.sources[1])},
                              order.inherited);
  });
  return verdicts;
}

Done Branches::serve(const SaveOrder& order, const Poll& /*poll*/) {
  CheckpointHeader header{.fingerprint = order.fingerprint,
                          .fields = order.fields,
                          .plan = order.plan,
                          .is_standalone = true,
                          .parts = order.parts,
                          .part = static_cast<Index>(rank_ + 1)};
  header.state.doubles = order.doubles;
  const Executor& executor = *executors_.at(order.executor);
  posix_file_system().create_directories(parts_folder(order.checkpoint));
  AtomicFile file(part_path(order.checkpoint, header.parts, header.part), posix_file_system(),
                  Partials::kNothing);
  workers_->execute([&] {
    write_checkpoint(file, compiled_, header, [&](Field field) { return executor.reader(field); });
  });
  file.commit();
  return {};
}

Done Branches::serve(const LoadOrder& order, const Poll& poll) {
  workers_->execute([&] {
    CheckpointReader(restored_.checkpoint, compiled_, restored_.fingerprint, restored_.tops)
        .load_state(*executors_.at(order.executor), poll);
  });
  return {};
}

}  // namespace correq
