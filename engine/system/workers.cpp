#include "system/workers.h"

#include <dlfcn.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <deque>
#include <mutex>
#include <stdexcept>
#include <vector>

namespace correq {
namespace {

// TBB fixes the stack size when it is first used, which may be before any Workers exists.
const tbb::global_control kWorkerStacks(tbb::global_control::thread_stack_size, std::size_t{8} << 20U);

struct NumaNode {
  tbb::numa_node_id id = tbb::task_arena::automatic;
  int cores = 1;
  int threads = 0;
};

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

// In proportion to the nodes' cores. Nodes left without a thread are dropped.
void share_out(int threads, std::vector<NumaNode>& nodes) {
  if (nodes.empty()) nodes.emplace_back();
  const auto load = [](const NumaNode& node) { return static_cast<double>(node.threads) / node.cores; };
  for (int i = 0; i < threads; ++i) ++std::ranges::min_element(nodes, {}, load)->threads;
  std::erase_if(nodes, [](const NumaNode& node) { return node.threads == 0; });
}

int at_least_one(int count) {
  if (count < 1) throw std::invalid_argument("Workers needs at least one thread and one node");
  return count;
}

}  // namespace

// TBB obeys the lowest of all live limits, so all Workers share one, which covers their sum.
class ThreadAllowance {
 public:
  explicit ThreadAllowance(int threads) : threads_(threads) { adjust(threads_); }
  ThreadAllowance(const ThreadAllowance&) = delete;
  ~ThreadAllowance() { adjust(-threads_); }

 private:
  static void adjust(int change) {
    static std::mutex mutex;
    static int wanted = 0;
    static std::unique_ptr<tbb::global_control> limit;
    const std::scoped_lock lock(mutex);
    wanted += change;
    limit = wanted > tbb::info::default_concurrency()
                ? std::make_unique<tbb::global_control>(tbb::global_control::max_allowed_parallelism, wanted)
                : nullptr;
  }

  int threads_;
};

struct Workers::Arenas {
  Arenas(int threads, std::vector<NumaNode> machine) : allowance(at_least_one(threads)), all(threads) {
    share_out(threads, machine);
    if (machine.size() == 1) return;
    for (const NumaNode& node : machine) {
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
    : arenas_(std::make_unique<Arenas>(threads, std::vector<NumaNode>(at_least_one(nodes)))) {}

Workers::~Workers() = default;

int Workers::threads() const { return arenas_->all.max_concurrency(); }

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
