#pragma once

#include <functional>
#include <memory>
#include <string>

// The class behind tbb::task_arena, declared here because its header is slow to compile.
namespace tbb::detail::d1 {
class task_arena;
}

namespace correq {

/// The threads of one computation, the caller included. There may be more of them than cores, and several
/// Workers may live at once. Exceptions from the work reach the caller.
class Workers {
 public:
  /// Pins the threads to the machine's NUMA nodes if they fill all the cores that the process may use. Takes
  /// fewer threads if the system will not start that many.
  explicit Workers(int threads);
  /// Pretends that the machine has that many nodes, and pins nothing.
  Workers(int threads, int nodes);
  ~Workers();

  int threads() const;
  /// A warning that there are fewer threads than were asked for, and why. Usually empty.
  const std::string& shortfall() const;
  /// At most `threads()`: each node has a thread.
  int node_count() const;
  int node_threads(int node) const;

  /// Runs `work` in an arena with all the threads.
  void execute(const std::function<void()>& work);
  void execute_on(int node, const std::function<void()>& work);

  /// Node 0 keeps a slot for the calling thread. If it is the only node, it is the arena of `execute`.
  tbb::detail::d1::task_arena& node(int node);

 private:
  struct Arenas;
  std::unique_ptr<Arenas> arenas_;
};

}  // namespace correq
