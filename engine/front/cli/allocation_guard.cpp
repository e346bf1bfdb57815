// Keeps the command within its memory limit even where a table doubles, or Clp allocates, between two polls.
// The library cannot do this: the allocator is its caller's.
#include <algorithm>
#include <cstdlib>
#include <new>
#include <utility>

#include "base/system/memory_budget.h"
#include "correq/errors.h"

// The sanitizers bring their own.
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)

// GCC 11 pairs an inlined `free` with the `operator new` that it does not inline.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmismatched-new-delete"
#endif

namespace {

// Throws LimitError where std::bad_alloc is customary, which lets a run record the refusal and a sweep go on.
void admit_bytes(std::size_t bytes) {
  // Small ones are reported together, so that threads seldom meet.
  constexpr std::size_t kReportedBytes = std::size_t{1} << 17U;
  thread_local std::size_t unreported = 0;
  if ((unreported += bytes) >= kReportedBytes)
    correq::MemoryBudget::admit_allocation(std::exchange(unreported, 0));
}

}  // namespace

// Visible, so that shared libraries use them too.
CORREQ_PUBLIC void* operator new(std::size_t bytes) {
  admit_bytes(bytes);
  if (void* const memory = std::malloc(bytes > 0 ? bytes : 1)) return memory;
  throw std::bad_alloc();
}

CORREQ_PUBLIC void* operator new(std::size_t bytes, std::align_val_t alignment) {
  admit_bytes(bytes);
  const std::size_t boundary = std::max(static_cast<std::size_t>(alignment), sizeof(void*));
  void* memory = nullptr;
  if (posix_memalign(&memory, boundary, bytes > 0 ? bytes : 1) == 0) return memory;
  throw std::bad_alloc();
}

CORREQ_PUBLIC void* operator new[](std::size_t bytes) { return operator new(bytes); }
CORREQ_PUBLIC void* operator new[](std::size_t bytes, std::align_val_t alignment) {
  return operator new(bytes, alignment);
}

CORREQ_PUBLIC void operator delete(void* memory) noexcept { std::free(memory); }
CORREQ_PUBLIC void operator delete[](void* memory) noexcept { std::free(memory); }
CORREQ_PUBLIC void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }
CORREQ_PUBLIC void operator delete[](void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }
CORREQ_PUBLIC void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept {
  std::free(memory);
}
CORREQ_PUBLIC void operator delete[](void* memory, std::align_val_t /*alignment*/) noexcept {
  std::free(memory);
}
CORREQ_PUBLIC void operator delete(void* memory, std::size_t /*bytes*/,
                                   std::align_val_t /*alignment*/) noexcept {
  std::free(memory);
}
CORREQ_PUBLIC void operator delete[](void* memory, std::size_t /*bytes*/,
                                     std::align_val_t /*alignment*/) noexcept {
  std::free(memory);
}

#endif
