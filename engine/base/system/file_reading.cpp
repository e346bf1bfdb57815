#include "base/system/file_reading.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <thread>

#include "base/system/file_system.h"

namespace correq {
namespace {

// `attempt` returns 0 or a value of errno. False if the path is absent.
template <class Attempt>
bool persist(const std::filesystem::path& path, std::string_view action, const Attempt& attempt) {
  using namespace std::chrono_literals;
  for (auto pause = 10ms;; pause *= 4) {
    const int error = attempt();
    if (error == 0) return true;
    if (error == ENOENT || error == ENOTDIR) return false;
    const bool may_pass =
        error == EIO || error == ESTALE || error == EINTR || error == EAGAIN || error == ETIMEDOUT;
    if (!may_pass || pause > 1s) throw FileError(path, action, error);
    std::this_thread::sleep_for(pause);
  }
}

int fill_piece(int descriptor, std::int64_t offset, std::uint64_t count, FilePiece& piece) {
  struct stat status {};
  if (fstat(descriptor, &status) != 0) return errno;
  const auto start =
      std::clamp<std::int64_t>(offset < 0 ? status.st_size + offset : offset, 0, status.st_size);
  piece.offset = start;
  piece.inode = status.st_ino;
  piece.changed =
      static_cast<double>(status.st_mtim.tv_sec) + 1e-9 * static_cast<double>(status.st_mtim.tv_nsec);
  piece.bytes.resize(std::min<std::uint64_t>(count, status.st_size - start));
  for (std::size_t done = 0; done < piece.bytes.size();) {
    const ssize_t got =
        pread(descriptor, &piece.bytes[done], piece.bytes.size() - done, static_cast<off_t>(start + done));
    if (got < 0) return errno;
    if (got == 0) piece.bytes.resize(done);
    done += got;
  }
  return 0;
}

}  // namespace

bool is_present(const std::filesystem::path& path) {
  struct stat status {};
  return persist(path, "look it up", [&] { return stat(path.c_str(), &status) == 0 ? 0 : errno; });
}

std::vector<std::string> names_in(const std::filesystem::path& folder) {
  std::vector<std::string> names;
  persist(folder, "list the folder", [&] {
    names.clear();
    std::error_code error;
    std::filesystem::directory_iterator entry(folder.empty() ? "." : folder, error);
    for (; !error && entry != end(entry); entry.increment(error)) names.push_back(entry->path().filename());
    return error.value();
  });
  return names;
}

double FilePiece::age() const {
  const std::chrono::duration<double> now = std::chrono::system_clock::now().time_since_epoch();
  return std::max(0.0, now.count() - changed);
}

std::optional<FilePiece> read_piece(const std::filesystem::path& file, std::int64_t offset,
                                    std::uint64_t count) {
  FilePiece piece;
  const bool found = persist(file, "read", [&] {
    // A pipe of that name must not hold the caller up.
    const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) return errno;
    const int error = fill_piece(descriptor, offset, count, piece);
    close(descriptor);
    return error;
  });
  return found ? std::optional(std::move(piece)) : std::nullopt;
}

}  // namespace correq
