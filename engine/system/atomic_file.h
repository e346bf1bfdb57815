#pragma once

#include <string>

#include "system/file_system.h"

namespace correq {

/// Streams a file to disk so that a reader, even after a crash, finds the old content or the new, whole.
/// A pipe or a device, which cannot be replaced, is written directly. Throws FileError.
class AtomicFile {
 public:
  /// Appended to the file's name until `commit`. The next writer reuses what a killed one left behind.
  static constexpr std::string_view kPartialSuffix = ".correq-partial";

  explicit AtomicFile(std::filesystem::path path, FileSystem& files = posix_file_system());
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  /// Without a `commit`, discards what was written.
  ~AtomicFile();

  /// Small pieces are buffered; large ones are not copied.
  void write(std::string_view bytes);
  void write(const void* data, std::size_t size) { write({static_cast<const char*>(data), size}); }

  /// Call once. With `previous`, a path in the same folder, the old file moves there first; a crash
  /// between the two renames leaves only `previous`, so readers must fall back on it.
  void commit(const std::filesystem::path& previous = {});

 private:
  void flush();

  FileSystem& files_;
  std::filesystem::path path_;
  std::filesystem::path partial_;  // Empty when there is nothing to discard.
  std::unique_ptr<OutputFile> file_;
  std::string buffer_;
};

void write_file_atomically(const std::filesystem::path& path, std::string_view bytes,
                           FileSystem& files = posix_file_system());

}  // namespace correq
