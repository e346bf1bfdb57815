#include <gtest/gtest.h>

#include <array>
#include <cstdint>
#include <vector>

#include "base/system/memory_budget.h"
#include "base/system/resources.h"
#include "correq/errors.h"

namespace correq {
namespace {

constexpr std::size_t kMebibyte = std::size_t{1} << 20U;

struct alignas(256) Aligned {
  std::array<char, 256> bytes;
};

TEST(AllocationGuard, RefusesWhatOutgrowsTheBudgetHoweverItIsAligned) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  GTEST_SKIP() << "The sanitizers bring their own allocator.";
#endif
  const MemoryBudget budget(resident_bytes() + 128 * kMebibyte);
  EXPECT_THROW(std::vector<char>().reserve(512 * kMebibyte), LimitError);
  EXPECT_THROW(std::vector<Aligned>().reserve(512 * kMebibyte / sizeof(Aligned)), LimitError);

  const std::vector<Aligned> small(3);
  EXPECT_EQ(reinterpret_cast<std::uintptr_t>(small.data()) % alignof(Aligned), 0U);
}

}  // namespace
}  // namespace correq
