#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>

#include "correq/errors.h"

namespace correq {

class CORREQ_PUBLIC MissingFile : public InputError {
 public:
  using InputError::InputError;
};

/// A file to read, on a disk or a network that may fail now and then. After a failure it opens the file again
/// and tries anew, a few times, and then throws FileError.
class RetriedFile {
 public:
  /// Throws MissingFile too.
  explicit RetriedFile(std::filesystem::path path);

  const std::filesystem::path& path() const { return path_; }
  std::uint64_t size() const { return identity_.size; }
  /// The bytes must lie within the file.
  void read(std::uint64_t offset, void* data, std::size_t size);

 private:
  /// A run that goes on replaces its checkpoint, and each differs from the last in its first bytes.
  struct Identity {
    std::uint64_t size = 0;
    std::string start;

    bool operator==(const Identity&) const = default;
  };

  /// These return 0, or a value of errno.
  int open(Identity& identity);
  int read_once(std::uint64_t offset, void* data, std::size_t size) const;

  std::filesystem::path path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
  Identity identity_;
};

}  // namespace correq
