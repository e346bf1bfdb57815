#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace correq {

/// How large the process may grow: the tightest of the user's limit, the cgroup's and the machine's.
class MemoryBudget {
 public:
  /// So many processes share what the machine and the cgroup have. The limit is for each.
  explicit MemoryBudget(std::optional<std::uint64_t> limit, int sharers = 1);
  MemoryBudget(const MemoryBudget&) = delete;
  MemoryBudget& operator=(const MemoryBudget&) = delete;
  ~MemoryBudget();

  /// Throws LimitError unless every live budget has room. For an executable that owns its allocator to call
  /// before it allocates, which no poll could see coming. It is cheap while the limit is far off.
  static void admit_allocation(std::size_t bytes);

  /// From now on a user's limit counts from what the process holds when a budget is made. For an interpreter,
  /// whose own memory is not the engine's.
  static void leave_out_the_host();

  /// Whether the process can take that much on top of what it holds.
  bool has_room_for(double more_bytes) const;

  /// Throws LimitError unless there is room. `task` is the subject of the message, such as `solving`.
  void admit(std::string_view task, double more_bytes) const;
  /// The same, where the task certainly takes `least_bytes` and probably `likely_bytes`.
  void admit(std::string_view task, double least_bytes, double likely_bytes) const;
  /// Call often, from any thread, while the process grows. Keeps freed pages from piling up, and throws
  /// LimitError if it is about to outgrow the budget.
  void watch_resident();

 private:
  std::uint64_t bytes_ = 0;
  /// The part of that which is the host's, and which messages leave out.
  std::uint64_t host_bytes_ = 0;
  /// Ends a message.
  std::string description_;
  /// Smaller processes gain more from reusing their freed pages.
  std::atomic<std::uint64_t> release_above_ = std::uint64_t{256} << 20U;
};

/// While one lives, `admit_allocation` refuses nothing on its thread. For what must not fail, such as
/// reporting a failure.
class UnwatchedAllocations {
 public:
  UnwatchedAllocations();
  UnwatchedAllocations(const UnwatchedAllocations&) = delete;
  UnwatchedAllocations& operator=(const UnwatchedAllocations&) = delete;
  ~UnwatchedAllocations();
};

/// Returns the allocator's free pages to the kernel, so that the resident size is what the process holds.
void release_freed_memory();

}  // namespace correq
