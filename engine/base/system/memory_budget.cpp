#include "base/system/memory_budget.h"

#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>
#include <mutex>
#include <vector>

#include "base/numbers.h"
#include "base/system/resources.h"
#include "correq/errors.h"

// Null unless the process runs on jemalloc.
extern "C" __attribute__((weak, visibility("default"))) int mallctl(const char*, void*, std::size_t*, void*,
                                                                    std::size_t);

namespace correq {

namespace {

// What small allocations can add between two looks, or a checkpoint's buffers.
double headroom(std::uint64_t budget) {
  return std::min(static_cast<double>(budget) / 12, 32.0 * (1U << 20U));
}

// What may be allocated before the resident size is read again.
std::atomic<std::int64_t> unwatched_bytes = 0;
constexpr double kLongestUnwatched = 1e9;

std::atomic<bool> leaves_out_the_host = false;

thread_local int unwatching = 0;

struct LiveBudgets {
  // Recursive, since listing a budget allocates too.
  std::recursive_mutex mutex;
  std::vector<const MemoryBudget*> budgets;
};

// Never destroyed, since allocations go on while a process exits.
LiveBudgets& live_budgets() {
  static auto* const live = new LiveBudgets;
  return *live;
}

}  // namespace

MemoryBudget::MemoryBudget(std::optional<std::uint64_t> limit, int sharers) {
  const AvailableMemory available = available_memory();
  bytes_ = resident_bytes() + available.bytes / sharers;
  const char* owner = available.bound_by == AvailableMemory::Bound::kCgroup ? "the cgroup allows only"
                                                                            : "the machine has room for only";
  if (available.bound_by == AvailableMemory::Bound::kSlurm) owner = "Slurm gave the job only";
  const std::uint64_t host = limit && leaves_out_the_host ? resident_bytes() : 0;
  if (limit && *limit <= bytes_ - std::min(host, bytes_)) {
    host_bytes_ = host;
    bytes_ = host + *limit;
    owner = "the memory limit is";
  }
  description_ = fmt::format("{} {}", owner, format_bytes(static_cast<double>(bytes_ - host_bytes_)));
  if (sharers > 1) description_ += " for each rank";
  const std::scoped_lock lock(live_budgets().mutex);
  live_budgets().budgets.push_back(this);
  unwatched_bytes = 0;
}

void MemoryBudget::leave_out_the_host() { leaves_out_the_host = true; }

MemoryBudget::~MemoryBudget() {
  const std::scoped_lock lock(live_budgets().mutex);
  std::erase(live_budgets().budgets, this);
}

void MemoryBudget::admit_allocation(std::size_t bytes) {
  if (unwatched_bytes.fetch_sub(static_cast<std::int64_t>(bytes), std::memory_order_relaxed) >=
      static_cast<std::int64_t>(bytes))
    return;
  if (unwatching > 0) return;
  // Reading the resident size and wording a refusal allocate too.
  const UnwatchedAllocations unwatched;
  const std::scoped_lock lock(live_budgets().mutex);
  double room = kLongestUnwatched;
  for (const MemoryBudget* budget : live_budgets().budgets) {
    // Into the headroom, which is there for it.
    const double taken = static_cast<double>(bytes) - headroom(budget->bytes_) / 2;
    budget->admit("the game", taken, static_cast<double>(bytes));
    room = std::min(room, static_cast<double>(budget->bytes_) - headroom(budget->bytes_) -
                              static_cast<double>(resident_bytes()) - taken);
  }
  // Not all of it, since what was allocated before may yet be touched.
  unwatched_bytes = static_cast<std::int64_t>(room / 4);
}

bool MemoryBudget::has_room_for(double more_bytes) const {
  const auto fits = [&] {
    return static_cast<double>(resident_bytes()) + more_bytes + headroom(bytes_ - host_bytes_) <=
           static_cast<double>(bytes_);
  };
  if (fits()) return true;
  release_freed_memory();
  return fits();
}

void MemoryBudget::admit(std::string_view task, double more_bytes) const {
  admit(task, more_bytes, more_bytes);
}

void MemoryBudget::admit(std::string_view task, double least_bytes, double likely_bytes) const {
  if (has_room_for(least_bytes)) return;
  throw LimitError(
      fmt::format("{} needs about {} of memory, but {}", task,
                  format_bytes(static_cast<double>(std::max(resident_bytes(), host_bytes_) - host_bytes_) +
                               likely_bytes + headroom(bytes_ - host_bytes_)),
                  description_));
}

void MemoryBudget::watch_resident() {
  const std::uint64_t resident = resident_bytes();
  if (resident > release_above_) {
    release_freed_memory();
    release_above_ = resident_bytes() / 16 * 17;
  }
  if (static_cast<double>(resident) + headroom(bytes_ - host_bytes_) <= static_cast<double>(bytes_) ||
      has_room_for(0))
    return;
  throw LimitError(
      fmt::format("the game needs more than {} of memory, but {}",
                  format_bytes(static_cast<double>(std::max(resident_bytes(), host_bytes_) - host_bytes_) +
                               headroom(bytes_ - host_bytes_)),
                  description_));
}

UnwatchedAllocations::UnwatchedAllocations() { ++unwatching; }

UnwatchedAllocations::~UnwatchedAllocations() { --unwatching; }

void release_freed_memory() {
  if (mallctl != nullptr) {
    // 4096 is jemalloc's number for all arenas.
    mallctl("arena.4096.purge", nullptr, nullptr, nullptr, 0);
    return;
  }
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace correq
