#include "run/checkpoint/retried_file.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <thread>

#include "base/system/file_system.h"

namespace correq {
namespace {

constexpr std::uint64_t kIdentifyingBytes = 4096;

// `attempt` returns 0, or a value of errno.
template <class Attempt>
void retry_reading(const std::filesystem::path& path, const Attempt& attempt) {
  int error = attempt();
  for (const int milliseconds : {10, 100, 500}) {
    if (error == 0 || error == EACCES || error == EISDIR) break;
    std::this_thread::sleep_for(std::chrono::milliseconds(milliseconds));
    error = attempt();
  }
  if (error != 0) throw FileError(path, "read", error);
}

}  // namespace

RetriedFile::RetriedFile(std::filesystem::path path) : path_(std::move(path)) {
  retry_reading(path_, [&] {
    const int error = open(identity_);
    if (error == ENOENT) throw MissingFile(path_.string() + " does not exist");
    return error;
  });
}

void RetriedFile::read(std::uint64_t offset, void* data, std::size_t size) {
  retry_reading(path_, [&] {
    int error = 0;
    if (!file_) {
      Identity found;
      error = open(found);
      // The parts of two files must never be read as one.
      if (error == 0 && found != identity_) error = ESTALE;
    }
    if (error == 0) error = read_once(offset, data, size);
    if (error != 0) file_.reset();
    return error;
  });
}

int RetriedFile::open(Identity& identity) {
  file_.reset();
  file_.reset(std::fopen(path_.c_str(), "rbe"));
  struct stat status {};
  if (!file_ || fstat(fileno(file_.get()), &status) != 0) return errno;
  identity.size = status.st_size;
  identity.start.resize(std::min(identity.size, kIdentifyingBytes));
  return read_once(0, identity.start.data(), identity.start.size());
}

int RetriedFile::read_once(std::uint64_t offset, void* data, std::size_t size) const {
  for (std::size_t done = 0; done < size;) {
    const ssize_t count = pread(fileno(file_.get()), static_cast<char*>(data) + done, size - done,
                                static_cast<off_t>(offset + done));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return count < 0 ? errno : EIO;
    done += count;
  }
  return 0;
}

}  // namespace correq
