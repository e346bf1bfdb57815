// Keeps the command within its memory limit even where a table doubles, or Clp allocates, between two polls.
// The library cannot do this: the allocator is its caller's.
#include <cstdlib>
#include <new>
#include <utility>

#include "base/system/memory_budget.h"

// The sanitizers bring their own.
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)

// GCC 11 pairs an inlined `free` with the `operator new` that it does not inline.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmismatched-new-delete"
#endif

// Visible, so that shared libraries use it too. It throws LimitError where std::bad_alloc is customary, which
// lets a run record the refusal and a sweep go on.
__attribute__((visibility("default"))) void* operator new(std::size_t bytes) {
  // Small ones are reported together, so that threads seldom meet.
  constexpr std::size_t kReportedBytes = std::size_t{1} << 17U;
  thread_local std::size_t unreported = 0;
  if ((unreported += bytes) >= kReportedBytes)
    correq::MemoryBudget::admit_allocation(std::exchange(unreported, 0));
  if (void* const memory = std::malloc(bytes > 0 ? bytes : 1)) return memory;
  throw std::bad_alloc();
}

__attribute__((visibility("default"))) void* operator new[](std::size_t bytes) { return operator new(bytes); }

__attribute__((visibility("default"))) void operator delete(void* memory) noexcept { std::free(memory); }
__attribute__((visibility("default"))) void operator delete[](void* memory) noexcept { std::free(memory); }
__attribute__((visibility("default"))) void operator delete(void* memory, std::size_t /*bytes*/) noexcept {
  std::free(memory);
}
__attribute__((visibility("default"))) void operator delete[](void* memory, std::size_t /*bytes*/) noexcept {
  std::free(memory);
}

#endif
