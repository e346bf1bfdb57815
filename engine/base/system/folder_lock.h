#pragma once

#include <filesystem>
#include <memory>

#include "base/poll.h"

namespace correq {

class Heartbeat;

/// Keeps other processes, and other locks of this one, out of a folder. The kernel holds the lock, so it
/// ends with the process; the empty file that stays behind means nothing. A Heartbeat goes with it, which
/// does the same job where the kernel's locks are missing or do not reach other machines.
class FolderLock {
 public:
  static constexpr const char* kFileName = "lock";

  /// Throws InputError if the folder is in use, and FileError if it is missing or unwritable. Calls `poll` if
  /// it has to wait: see Heartbeat.
  explicit FolderLock(const std::filesystem::path& folder, const Poll& poll = never_stop);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

  /// False on a file system that refuses locks, as on some clusters. The heartbeat alone then guards the
  /// folder.
  bool held() const { return held_; }

 private:
  int descriptor_;
  bool held_ = false;
  std::unique_ptr<Heartbeat> heartbeat_;
};

}  // namespace correq
