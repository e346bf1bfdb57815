#include "system/folder_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>

#include "system/file_system.h"

namespace correq {

// A file rather than the folder itself, because NFS locks only what is open for writing.
FolderLock::FolderLock(const std::filesystem::path& folder)
    : descriptor_(open((folder / kFileName).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) throw FileError(folder, "write in the folder", errno);
  held_ = flock(descriptor_, LOCK_EX | LOCK_NB) == 0;
  const int error = errno;
  if (held_ || error == ENOLCK || error == ENOSYS || error == EOPNOTSUPP) return;
  close(descriptor_);
  if (error == EWOULDBLOCK)
    throw InputError(folder.string() + ": the folder is locked: another run is using it");
  throw FileError(folder, "lock the folder", error);
}

FolderLock::~FolderLock() { close(descriptor_); }

}  // namespace correq
