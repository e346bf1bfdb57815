#pragma once

#include <filesystem>

namespace correq {

/// Keeps other processes, and other locks of this one, out of a folder. The kernel holds the lock, so it
/// ends with the process; the empty file that stays behind means nothing.
class FolderLock {
 public:
  static constexpr const char* kFileName = "lock";

  /// Throws InputError if the folder is in use, and FileError if it is missing or unwritable.
  explicit FolderLock(const std::filesystem::path& folder);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

  /// False on a file system without locks, as on some clusters. The caller should warn and go on.
  bool held() const { return held_; }

 private:
  int descriptor_;
  bool held_ = false;
};

}  // namespace correq
