#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <stdexcept>
#include <string_view>

#include "correq/errors.h"

namespace correq {

/// `runs/a/checkpoint: cannot write: No space left on device`. Not the input's fault: exit code 1.
class CORREQ_PUBLIC FileError : public std::runtime_error {
 public:
  /// `error` is a value of errno.
  FileError(const std::filesystem::path& path, std::string_view action, int error);
};

/// An unbuffered file, open for writing until it is destroyed.
class OutputFile {
 public:
  virtual ~OutputFile() = default;

  /// Writes all the bytes. If it throws, some of them may have been written.
  virtual void write(std::string_view bytes) = 0;
  /// Returns once everything written is on the disk.
  virtual void sync() = 0;
};

/// The calls that change the disk, behind an interface so that tests can fail each. All throw FileError.
class FileSystem {
 public:
  using Path = std::filesystem::path;

  virtual ~FileSystem() = default;

  /// Empties the file if it exists.
  virtual std::unique_ptr<OutputFile> create(const Path& file) = 0;
  /// Creates the file if it is missing.
  virtual std::unique_ptr<OutputFile> append(const Path& file) = 0;
  virtual void truncate(const Path& file, std::uint64_t bytes) = 0;
  /// Replaces `to` in one step.
  virtual void rename(const Path& from, const Path& to) = 0;
  /// Does nothing if the file is missing.
  virtual void remove(const Path& file) = 0;
  /// Makes the missing parents too.
  virtual void create_directories(const Path& folder) = 0;
  /// Makes the folder's renames and new files survive a power cut.
  virtual void sync_directory(const Path& folder) = 0;
};

FileSystem& posix_file_system();

}  // namespace correq
