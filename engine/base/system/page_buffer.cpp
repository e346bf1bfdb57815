#include "base/system/page_buffer.h"

#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <system_error>

#include "base/numbers.h"
#include "correq/errors.h"

namespace correq {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20U;

std::size_t padding(std::size_t value, std::size_t multiple) {
  return (multiple - value % multiple) % multiple;
}

[[noreturn]] void refuse_allocation(std::size_t bytes, int error) {
  throw LimitError(fmt::format("cannot allocate {}: {}", format_bytes(static_cast<double>(bytes)),
                               std::generic_category().message(error)));
}

}  // namespace

PageBuffer::PageBuffer(std::size_t bytes, std::size_t skew) : size_(bytes), skew_(bytes == 0 ? 0 : skew) {
  if (bytes == 0) return;
  if (bytes > PTRDIFF_MAX) refuse_allocation(bytes, ENOMEM);
  const std::size_t length =
      skew + bytes + padding(skew + bytes, static_cast<std::size_t>(sysconf(_SC_PAGESIZE)));
  const std::size_t slack = bytes >= 2 * kHugePage ? kHugePage : 0;
  void* mapped = mmap(nullptr, length + slack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) refuse_allocation(bytes, errno);
  data_ = static_cast<std::byte*>(mapped);
  if (slack == 0) return;

  const std::size_t head = padding(reinterpret_cast<std::uintptr_t>(mapped), kHugePage);
  data_ += head;
  if (head > 0) munmap(mapped, head);
  munmap(data_ + length, slack - head);
  madvise(data_, length, MADV_HUGEPAGE);  // Only a hint: small pages work too.
}

PageBuffer& PageBuffer::operator=(PageBuffer&& other) noexcept {
  PageBuffer taken(std::move(other));
  std::swap(data_, taken.data_);
  std::swap(size_, taken.size_);
  std::swap(skew_, taken.skew_);
  return *this;
}

PageBuffer::~PageBuffer() {
  if (data_ != nullptr) munmap(data_, skew_ + size_);
}

}  // namespace correq
