#pragma once

#include <bit>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "base/admit.h"
#include "base/system/atomic_file.h"
#include "correq/errors.h"
#include "run/checkpoint/retried_file.h"

// The container of a checkpoint: a version, then numbered blocks with checksums. See
// docs/internals/checkpoints.md.
namespace correq {

static_assert(std::endian::native == std::endian::little, "checkpoints are little-endian");

/// The one that is written. All from 1 on are read.
inline constexpr std::uint64_t kCheckpointVersion = 5;

/// The file is not as it was written. An earlier checkpoint may serve instead.
class CORREQ_PUBLIC DamagedFile : public InputError {
 public:
  using InputError::InputError;
};

class BlockWriter {
 public:
  explicit BlockWriter(AtomicFile& file, std::uint64_t version = kCheckpointVersion);

  template <class Range>
  void write(const Range& items) {
    write_bytes(items.data(), items.size() * sizeof(*items.data()));
  }

 private:
  void write_bytes(const void* data, std::size_t size);

  AtomicFile& file_;
  std::uint64_t blocks_ = 0;
};

/// Throws MissingFile, FileError if reading fails, DamagedFile for a wrong hash or length, and InputError for
/// a file of a later version.
class BlockReader {
 public:
  explicit BlockReader(std::filesystem::path path);

  /// Fills a string or a vector with the next block.
  template <class Container>
  void read(Container& items, const Admit& admit = admit_all) {
    const std::size_t size = next_size(sizeof(*items.data()));
    admit_growth(position_, size, admit);
    items.resize(size / sizeof(*items.data()));
    read_bytes(items.data(), size);
  }
  /// Passes over a block without checking its content, and returns its size.
  std::size_t skip();

  /// Where the next block begins.
  struct Mark {
    std::uint64_t position = 0;
    std::uint64_t blocks = 0;
  };
  Mark mark() const { return {position_, blocks_}; }
  void go_to(const Mark& mark) {
    position_ = mark.position;
    blocks_ = mark.blocks;
  }

  const std::filesystem::path& path() const { return file_.path(); }
  std::uint64_t version() const { return version_; }
  [[noreturn]] void damaged(const std::string& cause) const;

 private:
  std::size_t next_size(std::size_t item_size);
  void read_bytes(void* data, std::size_t size);
  void take(void* data, std::size_t size);

  RetriedFile file_;
  std::uint64_t position_ = 0;
  std::uint64_t version_ = 0;
  std::uint64_t blocks_ = 0;
};

}  // namespace correq
