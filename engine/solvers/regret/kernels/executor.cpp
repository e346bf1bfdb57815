#include "solvers/regret/kernels/executor.h"

#include <tbb/enumerable_thread_specific.h>

#include <algorithm>
#include <chrono>

#include "base/parallel_for.h"
#include "base/system/page_buffer.h"
#include "solvers/regret/kernels/anchored_walk.h"
#include "solvers/regret/kernels/border.h"
#include "solvers/regret/kernels/divided_shard.h"
#include "solvers/regret/kernels/kernels.h"
#include "solvers/regret/kernels/plain_walk.h"

namespace correq {
namespace {

template <class Real>
std::span<const Kernels<Real>> usable_kernels(const ExecutorSettings& settings) {
  std::span<const Kernels<Real>> kernels = available_kernels<Real>();
  while (kernels.size() > 1 && kernels.back().width * sizeof(Real) > settings.vector_bytes) {
    kernels = kernels.first(kernels.size() - 1);
  }
  return kernels;
}

bool is_anchored(const ExecutorSettings& settings) { return settings.fields[index_of(Field::kShareValues)]; }

template <class Real>
Schedule schedule_for(const CompiledGame& game, const ExecutorSettings& settings, int threads) {
  std::vector<std::size_t> widths;
  for (const Kernels<Real>& kernels : usable_kernels<Real>(settings)) widths.push_back(kernels.width);
  return make_schedule(game, widths, settings.planned_threads.value_or(threads), is_anchored(settings));
}

// The classes whose only shard would keep the other threads waiting.
std::vector<Index> classes_to_divide(const CompiledGame& game, int threads) {
  if (threads == 1) return {};
  const auto size_of = [](const ShardClass& one) {
    return static_cast<double>(one.routine.products.size() + one.routine.entries) * one.instances;
  };
  double total = 0;
  for (const ShardClass& one : game.classes) total += size_of(one);
  std::vector<Index> chosen;
  for (Index index = 0; index < game.classes.size(); ++index) {
    if (game.classes[index].routine.is_divisible && 4 * threads * size_of(game.classes[index]) > total)
      chosen.push_back(index);
  }
  return chosen;
}

using DomainSizes = std::array<std::size_t, kDomainCount>;

// In numbers; 0 for a field that is not kept.
std::size_t field_size(const DomainSizes& sizes, const ExecutorSettings& settings, std::size_t field) {
  const bool is_implied =
      field == index_of(Field::kPayoffs) || (field == index_of(Field::kChances) && is_anchored(settings));
  if (!settings.fields[field] && !is_implied) return 0;
  return sizes[static_cast<std::size_t>(domain_of(static_cast<Field>(field)))];
}

std::uint64_t size_of_fields(const DomainSizes& sizes, const ExecutorSettings& settings) {
  std::uint64_t numbers = 0;
  for (std::size_t field = 0; field < kFieldCount; ++field) numbers += field_size(sizes, settings, field);
  return numbers;
}

template <class Real>
class LaneExecutor final : public Executor {
 public:
  LaneExecutor(const CompiledGame& game, const ExecutorSettings& settings, Workers& workers)
      : game_(game),
        kernels_(usable_kernels<Real>(settings)),
        schedule_(schedule_for<Real>(game, settings, workers.threads())),
        workers_(workers),
        graph_(schedule_, workers),
        shared_(schedule_.shared_size * sizeof(Real)),
        frames_{game, schedule_, numbers(shared_)},
        border_(frames_),
        crossing_(settings.crossing),
        scratch_([this] { return PageBuffer(schedule_.scratch_size * sizeof(Real)); }),
        batches_of_(game.classes.size()),
        divided_(game.classes.size()) {
    for (const Index index : classes_to_divide(game, workers.threads()))
      divided_[index] =
          std::make_unique<DividedShard<Real>>(game.classes[index], workers.threads(), settings.poll);
    for (std::size_t field = 0; field < kFieldCount; ++field) {
      fields_[field] = make_field(field, field_size(schedule_.field_sizes, settings, field));
    }
    for (const Batch& batch : schedule_.batches) batches_of_[batch.shard_class].push_back(&batch);
    for (auto& batches : batches_of_) std::ranges::sort(batches, {}, &Batch::first_instance);
    const OutcomeValues payoffs(game, settings.scaling ? *settings.scaling : Scaling::centered(game));
    for_each_batch([&](const Batch& batch) {
      settings.poll();
      touch_first(batch, payoffs);
    });
    if (!is_anchored(settings)) return;
    const OutcomeValues chances = OutcomeValues::of_chances(game);
    for_each_batch([&](const Batch& batch) { write_payoffs(Field::kChances, batch, chances); });
  }

  Totals run(const Pass& pass) override {
    PlainWalk<Real> walk(frames_, whole_fields(), divided_, kernels_, pass);
    run_steps(pass, [&](Index task, Step step) { run_step(walk, task, step); });
    return walk.totals();
  }

  AnchoredTotals run_anchored(const AnchoredPass& pass) override {
    AnchoredWalk<Real> walk(frames_, whole_fields(), divided_, pass);
    run_steps(pass, [&](Index task, Step step) { run_step(walk, task, step); });
    return walk.totals();
  }

  Parcel run_branches(const AnyPass& pass, const Parcel& down) override {
    border_.unpack(pass, Way::kDown, {&down, 1});
    if (const Pass* const plain = std::get_if<Pass>(&pass)) {
      run(*plain);
    } else {
      run_anchored(std::get<AnchoredPass>(pass));
    }
    return std::move(border_.pack(pass, Way::kUp).front());
  }

  std::vector<std::array<double, 2>> time(const Pass& pass) override {
    std::vector<std::array<double, 2>> seconds(schedule_.tasks.size());
    PlainWalk<Real> walk(frames_, whole_fields(), divided_, kernels_, pass);
    graph_.run([&](Index task, Step step) {
      const auto start = std::chrono::steady_clock::now();
      run_step(walk, task, step);
      const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
      seconds[task][step == Step::kUp ? 1 : 0] = taken.count();
    });
    return seconds;
  }

  void read(Field field, Index shard_class, Index instance, std::span<double> values) const override {
    const auto [lane, stride] = find_lane(field, shard_class, instance);
    for (std::size_t slot = 0; slot < values.size(); ++slot) values[slot] = lane[slot * stride];
  }

  void write(Field field, Index shard_class, Index instance, std::span<const double> values) override {
    const auto [lane, stride] = find_lane(field, shard_class, instance);
    for (std::size_t slot = 0; slot < values.size(); ++slot)
      lane[slot * stride] = static_cast<Real>(values[slot]);
  }

  void clear(Field field) override {
    PageBuffer& buffer = fields_[index_of(field)];
    if (buffer.size() == 0)
      buffer = make_field(index_of(field), schedule_.field_sizes[static_cast<std::size_t>(domain_of(field))]);
    for_each_batch([&](const Batch& batch) { clear(field, batch); });
  }

  void drop(Field field) override { fields_[index_of(field)] = PageBuffer(); }

  void hand_over(Field from, Field to) override {
    fields_[index_of(to)] = std::move(fields_[index_of(from)]);
  }

  void copy(Field from, Executor& other, Field to) const override {
    workers_.execute([&] {
      parallel_for(Index{0}, game_.root() + 1, [&](Index shard_class) {
        std::vector<double> values(slot_count(game_, shard_class, domain_of(to)));
        for (Index instance = 0; !values.empty() && instance < game_.classes[shard_class].instances;
             ++instance) {
          read(from, shard_class, instance, values);
          other.write(to, shard_class, instance, values);
        }
      });
    });
  }

  void rescale(const Scaling& scaling) override {
    const OutcomeValues payoffs(game_, scaling);
    for_each_batch([&](const Batch& batch) { write_payoffs(Field::kPayoffs, batch, payoffs); });
  }

  const Schedule& schedule() const override { return schedule_; }
  const char* target() const override { return kernels_.back().target; }

 private:
  using Way = typename Border<Real>::Way;

  static Real* numbers(const PageBuffer& buffer) { return reinterpret_cast<Real*>(buffer.data()); }

  static PageBuffer make_field(std::size_t field, std::size_t size) {
    constexpr std::size_t kSkew = 4096 + 11 * 64;
    return PageBuffer(size * sizeof(Real), field * kSkew);
  }

  WholeFields<Real> whole_fields() const {
    WholeFields<Real> fields{};
    std::ranges::transform(fields_, fields.begin(), numbers);
    return fields;
  }

  template <class Walk>
  void run_step(Walk& walk, Index index, Step step) {
    const Task& task = schedule_.tasks[index];
    walk.run_step(task, step, task.whole ? numbers(scratch_.local()) : nullptr);
  }

  // A lone task runs where it is called.
  void run_graph(const TaskGraph::Body& body) {
    schedule_.tasks.size() == 1 && divided_.back() ? workers_.execute([&] { graph_.run(body); })
                                                   : graph_.run(body);
  }

  void run_steps(const AnyPass& pass, const TaskGraph::Body& body) {
    const auto run_those = [&](const auto& is_due) {
      run_graph([&](Index task, Step step) {
        if (is_due(task, step)) body(task, step);
      });
    };
    if (game_.classes.back().shape.is_gateway) return run_those([](Index task, Step) { return task > 0; });
    if (!border_.exists()) return run_graph(body);
    run_those([](Index, Step step) { return step != Step::kUp; });
    border_.unpack(pass, Way::kUp, crossing_(pass, border_.pack(pass, Way::kDown)));
    run_those([](Index, Step step) { return step == Step::kUp; });
  }

  Real* slots(Field field, const Batch& batch) const {
    const PageBuffer& buffer = fields_[index_of(field)];
    return buffer.size() == 0 ? nullptr
                              : numbers(buffer) + batch.offsets[static_cast<std::size_t>(domain_of(field))];
  }

  std::pair<Real*, std::size_t> find_lane(Field field, Index shard_class, Index instance) const {
    const Batch& batch =
        **--std::ranges::upper_bound(batches_of_[shard_class], instance, {}, &Batch::first_instance);
    Real* const first = slots(field, batch);
    return {first == nullptr ? nullptr : first + (instance - batch.first_instance), batch.width};
  }

  // On the NUMA node that passes it.
  template <class Visit>
  void for_each_batch(const Visit& visit) {
    graph_.run([&](Index index, Step step) {
      const Task& task = schedule_.tasks[index];
      if (step == Step::kUp) return;
      for (const Batch& batch : std::span(schedule_.batches).subspan(task.batch, task.batch_count))
        visit(batch);
    });
  }

  void clear(Field field, const Batch& batch) const {
    Real* const first = slots(field, batch);
    if (first != nullptr)
      std::fill_n(first, slot_count(game_, batch.shard_class, domain_of(field)) * batch.width, 0);
  }

  void touch_first(const Batch& batch, const OutcomeValues& payoffs) const {
    // The pages come zeroed, so one number of each is enough.
    constexpr std::size_t kPage = 4096 / sizeof(Real);
    for (std::size_t index = 0; index < kFieldCount; ++index) {
      const auto field = static_cast<Field>(index);
      Real* const first = slots(field, batch);
      if (first == nullptr) continue;
      const std::size_t size = slot_count(game_, batch.shard_class, domain_of(field)) * batch.width;
      for (std::size_t at = 0; at < size; at += kPage) first[at] = 0;
    }
    write_payoffs(Field::kPayoffs, batch, payoffs);
  }

  void write_payoffs(Field field, const Batch& batch, const OutcomeValues& payoffs) const {
    Real* const first = slots(field, batch);
    for (Index lane = 0; lane < batch.lanes; ++lane) {
      payoffs.write(game_.classes[batch.shard_class], batch.first_instance + lane, first + lane, batch.width);
    }
  }

  const CompiledGame& game_;
  std::span<const Kernels<Real>> kernels_;
  Schedule schedule_;
  Workers& workers_;
  TaskGraph graph_;
  std::array<PageBuffer, kFieldCount> fields_;
  PageBuffer shared_;
  SharedFrames<Real> frames_;
  Border<Real> border_;
  Crossing crossing_;
  tbb::enumerable_thread_specific<PageBuffer> scratch_;
  // For each class, by first instance.
  std::vector<std::vector<const Batch*>> batches_of_;
  DividedShards<Real> divided_;
};

}  // namespace

std::unique_ptr<Executor> Executor::make(const CompiledGame& game, const ExecutorSettings& settings,
                                         Workers& workers) {
  if (settings.doubles) return std::make_unique<LaneExecutor<double>>(game, settings, workers);
  return std::make_unique<LaneExecutor<float>>(game, settings, workers);
}

std::uint64_t Executor::bytes_of_fields(const CompiledGame& game, const ExecutorSettings& settings) {
  const TapeSize size = measure(game);
  const DomainSizes sizes{
      size.shares, size.replies, size.triggers,
      size.leaves * (game.players() + (game.objective.empty() ? 0 : 1) + game.measures.size())};
  return size_of_fields(sizes, settings) * (settings.doubles ? sizeof(double) : sizeof(float));
}

std::uint64_t Executor::bytes_needed(const CompiledGame& game, const ExecutorSettings& settings,
                                     int threads) {
  const Schedule schedule = settings.doubles ? schedule_for<double>(game, settings, threads)
                                             : schedule_for<float>(game, settings, threads);
  // However few the tasks, each thread gets one sooner or later, and keeps its scratch.
  const std::size_t busy_threads = schedule.tasks.size() == 1 ? 1 : threads;
  std::uint64_t numbers = schedule.shared_size + busy_threads * schedule.scratch_size +
                          size_of_fields(schedule.field_sizes, settings);
  std::uint64_t bytes = 0;
  for (const Index index : classes_to_divide(game, threads)) {
    bytes += bytes_to_divide(game.classes[index]);
    numbers += game.classes[index].routine.triggers;
  }
  return bytes + numbers * (settings.doubles ? sizeof(double) : sizeof(float));
}

}  // namespace correq
