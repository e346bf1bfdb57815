#pragma once

#include <string>

#include "base/system/file_system.h"

namespace correq {

/// Which of the partial files that other writers have left are to be removed.
enum class Partials {
  kNothing,
  /// Those of a process that has ended, and those from another machine that have not changed for a day.
  kAbandoned,
  /// For a caller that has the file to itself.
  kAll
};

/// Removes partial files of `path`, or of any file in the folder if it ends in `/`. Ignores failures.
void remove_partials(const std::filesystem::path& path, Partials which,
                     FileSystem& files = posix_file_system());

/// Streams a file to disk so that a reader, even after a crash, finds the old content or the new, whole.
/// A pipe or a device, which cannot be replaced, is written directly. Throws FileError.
class AtomicFile {
 public:
  /// Ends the file's name until `commit`. That name is the writer's own, so several may write at once.
  static constexpr std::string_view kPartialSuffix = ".correq-partial";

  explicit AtomicFile(std::filesystem::path path, FileSystem& files = posix_file_system(),
                      Partials removed = Partials::kAbandoned);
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

/// For small files. It removes no partial ones, which would take a listing of the folder.
void write_file_atomically(const std::filesystem::path& path, std::string_view bytes,
                           FileSystem& files = posix_file_system());

}  // namespace correq
