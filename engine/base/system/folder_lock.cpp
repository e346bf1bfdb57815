#include "base/system/folder_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>

#include "base/system/file_system.h"
#include "base/system/heartbeat.h"

namespace correq {

// A file rather than the folder itself, because NFS locks only what is open for writing.
FolderLock::FolderLock(const std::filesystem::path& folder, const Poll& poll)
    : descriptor_(open((folder / kFileName).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) throw FileError(folder, "write in the folder", errno);
  try {
    held_ = flock(descriptor_, LOCK_EX | LOCK_NB) == 0;
    // File systems have many ways to say that they have no locks: ENOLCK, ENOSYS, EOPNOTSUPP, 524.
    if (!held_ && errno == EWOULDBLOCK) refuse_busy_folder(folder);
    heartbeat_ = std::make_unique<Heartbeat>(folder, poll);
  } catch (...) {
    close(descriptor_);
    throw;
  }
}

FolderLock::~FolderLock() {
  heartbeat_.reset();
  close(descriptor_);
}

}  // namespace correq
