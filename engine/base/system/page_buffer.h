#pragma once

#include <cstddef>
#include <utility>

namespace correq {

/// Zeroed memory straight from the kernel. No page is touched here, so each lands on the NUMA node of the
/// thread that first uses it. From 4 MiB on, the buffer is aligned to 2 MiB and asks for huge pages.
class PageBuffer {
 public:
  /// Throws LimitError if the kernel refuses. The data begin `skew` bytes further on: arrays that are read
  /// side by side compete for the same places in the caches if they are aligned alike.
  explicit PageBuffer(std::size_t bytes = 0, std::size_t skew = 0);
  PageBuffer(PageBuffer&& other) noexcept
      : data_(std::exchange(other.data_, nullptr)),
        size_(std::exchange(other.size_, 0)),
        skew_(std::exchange(other.skew_, 0)) {}
  PageBuffer& operator=(PageBuffer&& other) noexcept;
  ~PageBuffer();

  std::byte* data() const { return data_ + skew_; }
  std::size_t size() const { return size_; }

 private:
  std::byte* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t skew_ = 0;
};

}  // namespace correq
