// Which threads a computation can have, and where they go.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace correq {

inline constexpr std::size_t kWorkerStackBytes = std::size_t{8} << 20U;

struct NumaNode {
  /// oneTBB's number for the node. Threads of node -1 are not pinned.
  int id = -1;
  /// Those that the process may use.
  int cores = 1;
  int threads = 0;
};

/// Shares the threads out in proportion to the nodes' cores. Fewer threads than cores all go to one unpinned
/// node: the machine is then shared, and the kernel knows better which cores are free.
std::vector<NumaNode> place_threads(int threads, std::vector<NumaNode> machine);

struct ThreadTrial {
  int started = 0;
  /// Why the next did not start. Empty if all did.
  std::string failure;
};

/// Starts up to `count` threads at once, with the stacks of workers, and ends them again.
ThreadTrial try_threads(int count);

}  // namespace correq
