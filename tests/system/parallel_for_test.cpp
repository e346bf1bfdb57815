#include "base/parallel_for.h"

#include <gtest/gtest.h>
#include <tbb/task_group.h>

#include <atomic>
#include <latch>
#include <stdexcept>
#include <thread>

#include "base/system/workers.h"

namespace correq {
namespace {

TEST(ParallelFor, FinishesANestedLoopThoughAnOuterTaskHasThrown) {
  std::atomic<int> done = 0;
  std::latch both_began(2);
  const auto loops = [&] {
    parallel_for(0, 2, [&](int side) {
      both_began.arrive_and_wait();
      if (side == 0) throw std::runtime_error("stopped");
      while (!tbb::is_current_task_group_canceling()) std::this_thread::yield();
      parallel_for(0, 100, [&](int) { ++done; });
    });
  };
  EXPECT_THROW(Workers(2).execute(loops), std::runtime_error);
  EXPECT_EQ(done, 100);
}

TEST(ParallelFor, TimesTheLongestChainOfNestedLoops) {
  double now = 0;
  const Parallelism measured = time_loops(
      [&] {
        now += 1;
        parallel_for(0, 3, [&](int outer) {
          now += 10;
          parallel_for(0, 4, [&](int inner) { now += outer * inner; });
        });
      },
      [&] { return now; });
  EXPECT_EQ(measured.work, 1 + 30 + 18);
  EXPECT_EQ(measured.critical_path, 1 + 10 + 6);
}

}  // namespace
}  // namespace correq
