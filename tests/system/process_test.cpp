#include <gtest/gtest.h>
#include <pthread.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstring>
#include <thread>

#include "base/system/page_buffer.h"
#include "base/system/placement.h"
#include "base/system/resources.h"
#include "base/system/stop_signals.h"
#include "base/system/workers.h"
#include "support/errors.h"
#include "support/scratch_folder.h"

namespace correq {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t kMiB = 1 << 20;

TEST(PageBuffer, IsZeroAlignedAndMovable) {
  EXPECT_EQ(PageBuffer().data(), nullptr);
  PageBuffer kept(1);
  for (const std::size_t size : {std::size_t{100}, 4 * kMiB, 5 * kMiB + 1}) {
    PageBuffer buffer(size);
    std::byte* const data = buffer.data();
    EXPECT_EQ(reinterpret_cast<std::uintptr_t>(data) % (size >= 4 * kMiB ? 2 * kMiB : 4096), 0);
    kept = std::move(buffer);
    EXPECT_EQ(kept.data(), data);
    EXPECT_EQ(kept.size(), size);
    EXPECT_EQ(data[0] | data[size - 1], std::byte{0});
    std::memset(data, 1, size);
  }
}

TEST(PageBuffer, TakesMemoryOnlyOnceTouched) {
  const std::uint64_t before = resident_bytes();
  {
    const PageBuffer buffer(64 * kMiB);
    EXPECT_LT(resident_bytes(), before + 16 * kMiB);
    std::memset(buffer.data(), 1, buffer.size());
    EXPECT_GT(resident_bytes(), before + 48 * kMiB);
    EXPECT_GT(peak_resident_bytes(), before + 48 * kMiB);
  }
  EXPECT_LT(resident_bytes(), before + 16 * kMiB);
}

TEST(PageBuffer, RefusesTheImpossible) {
  EXPECT_EQ(error_of<LimitError>([] { return PageBuffer(std::size_t{1} << 62U); }),
            "cannot allocate 4.0 EiB: Cannot allocate memory");
  EXPECT_THROW(PageBuffer{SIZE_MAX}, LimitError);
}

// Spawns tasks that each wait until `total` have started, which takes that many threads at once.
class Meeting {
 public:
  explicit Meeting(int total) : total_(total) {}

  void attend(int tasks) {
    tbb::task_group group;
    for (int i = 0; i < tasks; ++i) group.run([this] { wait_for_all(); });
    group.wait();
  }
  bool everyone_met() const { return arrived_ == total_ && !gave_up_; }

 private:
  void wait_for_all() {
    for (++arrived_; arrived_ < total_ && !gave_up_; std::this_thread::sleep_for(1ms)) {
      if (std::chrono::steady_clock::now() > deadline_) gave_up_ = true;
    }
  }

  int total_;
  std::atomic<int> arrived_ = 0;
  std::atomic<bool> gave_up_ = false;
  std::chrono::steady_clock::time_point deadline_ = std::chrono::steady_clock::now() + 60s;
};

TEST(Workers, RunsMoreThreadsThanCoresBesideOtherWorkers) {
  const Workers few(3);
  Workers many(64);
  { const Workers gone(5); }
  Meeting meeting(64);
  many.execute([&] { meeting.attend(tbb::this_task_arena::max_concurrency()); });
  EXPECT_TRUE(meeting.everyone_met());
  EXPECT_EQ(many.threads(), 64);
}

TEST(Workers, RunsAllNodesAtOnce) {
  for (const auto& [threads, nodes] : {std::pair{1, 1}, {1, 4}, {2, 2}, {3, 1}, {3, 8}, {7, 3}}) {
    Workers workers(threads, nodes);
    ASSERT_EQ(workers.node_count(), std::min(threads, nodes));
    Meeting meeting(threads);
    const auto attend = [&](int node) {
      EXPECT_EQ(tbb::this_task_arena::max_concurrency(), workers.node_threads(node));
      meeting.attend(workers.node_threads(node));
    };
    std::atomic<int> busy = workers.node_count() - 1;
    for (int node = 1; node < workers.node_count(); ++node) {
      workers.node(node).enqueue([&attend, &busy, node] {
        attend(node);
        --busy;
      });
    }
    workers.execute_on(0, [&] { attend(0); });
    while (busy > 0) std::this_thread::yield();
    EXPECT_TRUE(meeting.everyone_met()) << threads << " threads on " << nodes << " nodes";
  }
}

TEST(Placement, PinsOnlyThreadsThatFillTheCores) {
  for (int count = 2; count <= 8; ++count) {
    std::vector<NumaNode> machine;
    int cores = 0;
    for (int id = 0; id < count; ++id) cores += machine.emplace_back(NumaNode{id, 8 - id}).cores;
    for (int threads = 1; threads < cores; ++threads) {
      const std::vector<NumaNode> places = place_threads(threads, machine);
      ASSERT_EQ(places.size(), 1U);
      EXPECT_EQ(places[0].id, -1);
      EXPECT_EQ(places[0].threads, threads);
    }
    for (const int each : {1, 3}) {
      const std::vector<NumaNode> places = place_threads(each * cores, machine);
      ASSERT_EQ(places.size(), machine.size());
      for (const NumaNode& node : places) EXPECT_EQ(node.threads, each * (8 - node.id));
    }
  }
}

TEST(Workers, PassesExceptionsOn) {
  Workers workers(4, 2);
  const auto fail = [] { throw InputError("failed"); };
  EXPECT_EQ(error_of([&] { workers.execute(fail); }), "failed");
  EXPECT_EQ(error_of([&] { workers.execute_on(1, fail); }), "failed");
}

TEST(Workers, HaveLargeStacks) {
  Workers workers(2);
  std::atomic<std::size_t> stack_bytes = 0;
  workers.node(0).enqueue([&] {
    pthread_attr_t attributes;
    pthread_getattr_np(pthread_self(), &attributes);
    std::size_t size = 1;
    pthread_attr_getstacksize(&attributes, &size);
    pthread_attr_destroy(&attributes);
    stack_bytes = size;
  });
  while (stack_bytes == 0) std::this_thread::sleep_for(1ms);
  EXPECT_GE(stack_bytes, 8 * kMiB);
}

TEST(Resources, ObeyTheTightestAncestorInCgroupV2) {
  const ScratchFolder root;
  const int cores = default_thread_count(root.path());
  root.write("proc/meminfo", "MemTotal:  9000 kB\nMemAvailable:    8000 kB\n");
  root.write("proc/self/cgroup", "0::/jobs/7\n");
  root.write("proc/self/mountinfo", "29 23 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n");
  root.write("cg/jobs/7/cpu.max", "max 100000\n");
  root.write("cg/jobs/7/memory.max", "max\n");
  EXPECT_EQ(default_thread_count(root.path()), cores);
  EXPECT_EQ(available_memory(root.path()).bytes, 8000 * 1024);
  EXPECT_EQ(available_memory(root.path()).bound_by, AvailableMemory::Bound::kMachine);

  root.write("cg/jobs/7/cpu.max", "150000 100000\n");
  EXPECT_EQ(default_thread_count(root.path()), std::min(cores, 2));
  root.write("cg/jobs/cpu.max", "50000 100000\n");
  EXPECT_EQ(default_thread_count(root.path()), 1);

  root.write("cg/jobs/memory.max", "5000\n");
  root.write("cg/jobs/memory.current", "3000\n");
  root.write("cg/jobs/memory.stat", "anon 2300\ninactive_file 500\nactive_file 200\n");
  EXPECT_EQ(available_memory(root.path()).bytes, 2700);
  EXPECT_EQ(available_memory(root.path()).bound_by, AvailableMemory::Bound::kCgroup);

  root.write("cg/jobs/memory.high", "max\n");
  EXPECT_EQ(available_memory(root.path()).bytes, 2700);
  root.write("cg/jobs/memory.high", "4000\n");
  EXPECT_EQ(available_memory(root.path()).bytes, 1700);
  root.write("cg/jobs/7/memory.high", "900\n");
  EXPECT_EQ(available_memory(root.path()).bytes, 900);
}

TEST(Resources, ObeySlurmWhereNoCgroupDoes) {
  const ScratchFolder root;
  root.write("proc/meminfo", "MemAvailable:  1024000 kB\n");
  root.write("proc/self/status", "VmRSS:\t  10240 kB\n");
  const auto mebibytes = [&] { return available_memory(root.path()).bytes / kMiB; };
  setenv("SLURM_CPUS_ON_NODE", "3", 1);
  setenv("SLURM_MEM_PER_CPU", "100", 1);
  unsetenv("SLURM_MEM_PER_NODE");
  EXPECT_EQ(mebibytes(), 290);
  EXPECT_EQ(available_memory(root.path()).bound_by, AvailableMemory::Bound::kSlurm);
  unsetenv("SLURM_MEM_PER_CPU");
  for (const auto& [text, room] :
       {std::pair{"500", 490}, {"5", 0}, {"5000", 1000}, {"0", 1000}, {"1", 1000}, {"much", 1000}}) {
    setenv("SLURM_MEM_PER_NODE", text, 1);
    EXPECT_EQ(mebibytes(), room) << text;
  }
  setenv("SLURM_CPUS_PER_TASK", "1", 1);
  EXPECT_EQ(default_thread_count(root.path()), 1);

  // The job that submitted this one had --mem=50 and --cpus-per-task=1.
  setenv("SLURM_MEM_PER_NODE", "50", 1);
  setenv("SLURM_MEM_PER_CPU", "100", 1);
  setenv("SLURM_TASKS_PER_NODE", "1(x2)", 1);
  EXPECT_EQ(mebibytes(), 290);
  const int threads = default_thread_count(root.path());
  unsetenv("SLURM_CPUS_PER_TASK");
  EXPECT_EQ(threads, default_thread_count(root.path()));
  for (const char* name :
       {"SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU", "SLURM_CPUS_ON_NODE", "SLURM_TASKS_PER_NODE"})
    unsetenv(name);
}

TEST(Resources, ObeyCgroupV1InAContainer) {
  const ScratchFolder root;
  const int cores = default_thread_count(root.path());
  root.write("proc/self/cgroup", "5:cpuset:/\n4:cpu,cpuacct:/box/a\n3:memory:/box/a/job\n");
  root.write("proc/self/mountinfo",
             "30 23 0:27 /box/a /cg/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
             "31 23 0:28 /box/a /cg/memory rw - cgroup cgroup rw,memory\n");
  root.write("cg/cpu/cpu.cfs_period_us", "100000\n");
  root.write("cg/cpu/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(default_thread_count(root.path()), cores);
  root.write("cg/cpu/cpu.cfs_quota_us", "100000\n");
  EXPECT_EQ(default_thread_count(root.path()), 1);

  root.write("cg/memory/memory.limit_in_bytes", "9223372036854771712\n");
  root.write("cg/memory/job/memory.limit_in_bytes", "5000\n");
  root.write("cg/memory/job/memory.usage_in_bytes", "1000\n");
  root.write("cg/memory/job/memory.stat", "inactive_file 1\ntotal_inactive_file 300\n");
  EXPECT_EQ(available_memory(root.path()).bytes, 4300);
}

TEST(Resources, ObeyTheAffinityMask) {
  std::thread([] {
    cpu_set_t mask{};
    CPU_SET(sched_getcpu(), &mask);
    ASSERT_EQ(sched_setaffinity(0, sizeof mask, &mask), 0);
    EXPECT_EQ(default_thread_count(), 1);
  }).join();
}

TEST(Resources, DescribeThisMachine) {
  const Machine machine = describe_machine();
  EXPECT_TRUE(machine.system.starts_with("Linux "));
  EXPECT_FALSE(machine.processor.empty());
  EXPECT_GE(machine.cores, default_thread_count());
  EXPECT_GT(available_memory().bytes, 0);
}

TEST(StopSignals, SetTheFlagUnlessIgnoredAndRestoreTheHandler) {
  for (const int stop : {SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU}) {
    for (const auto handler : {SIG_DFL, SIG_IGN}) {
      const auto original = std::signal(stop, handler);
      {
        const StopSignals signals;
        { const StopSignals nested; }
        EXPECT_FALSE(signals.requested());
        raise(stop);
        EXPECT_EQ(signals.requested(), handler == SIG_DFL);
      }
      EXPECT_EQ(std::signal(stop, original), handler);
    }
  }
}

TEST(StopSignalsDeathTest, OnlyARepeatedInterruptQuits) {
  const auto send = [](int first, int second) {
    std::signal(SIGINT, SIG_DFL);
    const StopSignals signals;
    raise(first);
    std::this_thread::sleep_for(100ms);
    raise(second);
    _exit(0);
  };
  EXPECT_EXIT(send(SIGINT, SIGINT), testing::ExitedWithCode(130), "");
  EXPECT_EXIT(send(SIGTERM, SIGINT), testing::ExitedWithCode(0), "");
  EXPECT_EXIT(send(SIGTERM, SIGTERM), testing::ExitedWithCode(0), "");
}

}  // namespace
}  // namespace correq
