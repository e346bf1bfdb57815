#include "base/system/workers.h"

#include <dlfcn.h>
#include <fmt/format.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <deque>
#include <mutex>
#include <stdexcept>
#include <vector>

#include "base/system/placement.h"

namespace correq {
namespace {

// TBB fixes the stack size when it is first used, which may be before any Workers exists.
const tbb::global_control kWorkerStacks(tbb::global_control::thread_stack_size, kWorkerStackBytes);

std::vector<NumaNode> usable_nodes() {
  // TBB loads its NUMA library with RTLD_DEEPBIND, which would bind it to the C library's free while the C
  // library allocates with jemalloc. Loading it first, the usual way, keeps it with one allocator.
  for (const char* name : {"libtbbbind_2_5.so.3", "libtbbbind_2_0.so.3", "libtbbbind.so.3"}) {
    if (dlopen(name, RTLD_NOW | RTLD_LOCAL) != nullptr) break;
  }
  std::vector<NumaNode> nodes;
// AddressSanitizer ends the process at any request for RTLD_DEEPBIND.
#ifndef __SANITIZE_ADDRESS__
  for (const tbb::numa_node_id id : tbb::info::numa_nodes()) {
    if (const int cores = tbb::info::default_concurrency(id); cores > 0) nodes.push_back({id, cores});
  }
#endif
  return nodes;
}

int at_least_one(int count) {
  if (count < 1) throw std::invalid_argument("Workers needs at least one thread and one node");
  return count;
}

}  // namespace

// The threads of all live Workers. TBB obeys the lowest of all live limits, so they share one, which covers
// their sum. TBB ends the process if it cannot start a thread, so new ones are tried here first.
class ThreadAllowance {
 public:
  explicit ThreadAllowance(int threads) : threads_(threads) {
    Pool& pool = shared_pool();
    const std::scoped_lock lock(pool.mutex);
    // TBB keeps the threads that it has started.
    const int ready = std::max(1, pool.most - pool.wanted);
    if (threads > ready) {
      constexpr int kSpareThreads = 2;
      const ThreadTrial trial = try_threads(threads - ready + kSpareThreads);
      pool.is_scarce = !trial.failure.empty();
      // The other half leaves the user room for processes, and this process room for its data.
      if (pool.is_scarce) threads_ = std::min(threads, ready + trial.started / 2);
      if (threads_ < threads) {
        shortfall_ =
            fmt::format("cannot start {} threads: {}; going on with {}", threads, trial.failure, threads_);
      }
    }
    pool.add(threads_);
  }
  ThreadAllowance(const ThreadAllowance&) = delete;
  ~ThreadAllowance() {
    const std::scoped_lock lock(shared_pool().mutex);
    shared_pool().add(-threads_);
  }

  int threads() const { return threads_; }
  const std::string& shortfall() const { return shortfall_; }

 private:
  struct Pool {
    void add(int threads) {
      using Control = tbb::global_control;
      wanted += threads;
      most = std::max(most, wanted);
      const bool needs_limit = wanted > tbb::info::default_concurrency() || (is_scarce && wanted > 0);
      limit = needs_limit ? std::make_unique<Control>(Control::max_allowed_parallelism, wanted) : nullptr;
    }

    std::mutex mutex;
    int wanted = 0;
    int most = 0;
    bool is_scarce = false;
    std::unique_ptr<tbb::global_control> limit;
  };

  static Pool& shared_pool() {
    static Pool pool;
    return pool;
  }

  int threads_;
  std::string shortfall_;
};

struct Workers::Arenas {
  Arenas(int threads, const std::vector<NumaNode>& machine)
      : allowance(at_least_one(threads)), all(allowance.threads()) {
    const std::vector<NumaNode> places = place_threads(allowance.threads(), machine);
    if (places.size() == 1) return;
    for (const NumaNode& node : places) {
      const unsigned slots_for_caller = nodes.empty() ? 1 : 0;
      nodes.emplace_back(tbb::task_arena::constraints{node.id, node.threads}, slots_for_caller);
      node_threads.push_back(node.threads);
    }
  }

  ThreadAllowance allowance;
  tbb::task_arena all;
  std::deque<tbb::task_arena> nodes;  // Empty if there is only one.
  std::vector<int> node_threads;
};

Workers::Workers(int threads) : arenas_(std::make_unique<Arenas>(threads, usable_nodes())) {}

Workers::Workers(int threads, int nodes)
    : arenas_(
          std::make_unique<Arenas>(threads, std::vector<NumaNode>(at_least_one(std::min(threads, nodes))))) {}

Workers::~Workers() = default;

int Workers::threads() const { return arenas_->all.max_concurrency(); }

const std::string& Workers::shortfall() const { return arenas_->allowance.shortfall(); }

int Workers::node_count() const { return std::max(1, static_cast<int>(arenas_->nodes.size())); }

int Workers::node_threads(int node) const {
  return arenas_->nodes.empty() ? threads() : arenas_->node_threads.at(node);
}

tbb::task_arena& Workers::node(int node) {
  return arenas_->nodes.empty() ? arenas_->all : arenas_->nodes.at(node);
}

void Workers::execute(const std::function<void()>& work) { arenas_->all.execute(work); }

void Workers::execute_on(int node, const std::function<void()>& work) { this->node(node).execute(work); }

}  // namespace correq
