#include "base/system/file_system.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>

namespace correq {
namespace {

// Repeats a system call that a signal interrupts.
template <class Call>
auto uninterrupted(const Call& call) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

class PosixFile final : public OutputFile {
 public:
  PosixFile(std::filesystem::path path, int flags)
      : path_(std::move(path)),
        descriptor_(uninterrupted([&] { return open(path_.c_str(), flags | O_CLOEXEC, 0666); })) {
    if (descriptor_ < 0) throw FileError(path_, (flags & O_WRONLY) != 0 ? "write" : "open", errno);
  }
  PosixFile(const PosixFile&) = delete;
  ~PosixFile() override { close(descriptor_); }

  void write(std::string_view bytes) override {
    while (!bytes.empty()) {
      const std::string_view piece = bytes.substr(0, kFlushBytes);
      const ssize_t written = uninterrupted([&] { return ::write(descriptor_, piece.data(), piece.size()); });
      if (written <= 0) throw FileError(path_, "write", written < 0 ? errno : ENOSPC);
      bytes.remove_prefix(written);
      unflushed_ += written;
      if (unflushed_ < kFlushBytes) continue;
      // Sets the disk to work while the caller prepares more. A failure shows in `sync`.
      sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE);
      unflushed_ = 0;
    }
  }

  // EINVAL means that there is nothing to sync: a pipe, or a folder on some network file systems.
  void sync() override {
    if (uninterrupted([&] { return fsync(descriptor_); }) != 0 && errno != EINVAL) {
      throw FileError(path_, "sync", errno);
    }
  }

 private:
  static constexpr std::size_t kFlushBytes = std::size_t{16} << 20U;

  std::filesystem::path path_;
  int descriptor_;
  std::size_t unflushed_ = 0;
};

class PosixFileSystem final : public FileSystem {
 public:
  std::unique_ptr<OutputFile> create(const Path& file) override {
    return std::make_unique<PosixFile>(file, O_WRONLY | O_CREAT | O_TRUNC);
  }
  std::unique_ptr<OutputFile> append(const Path& file) override {
    return std::make_unique<PosixFile>(file, O_WRONLY | O_CREAT | O_APPEND);
  }
  void truncate(const Path& file, std::uint64_t bytes) override {
    if (uninterrupted([&] { return ::truncate(file.c_str(), static_cast<off_t>(bytes)); }) != 0) {
      throw FileError(file, "truncate", errno);
    }
  }
  void rename(const Path& from, const Path& to) override {
    const std::string action = "rename to " + to.string();
    if (::rename(from.c_str(), to.c_str()) != 0) throw FileError(from, action, errno);
  }
  void remove(const Path& file) override {
    if (unlink(file.c_str()) != 0 && errno != ENOENT) throw FileError(file, "remove", errno);
  }
  void create_directories(const Path& folder) override {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error) throw FileError(folder, "create the folder", error.value());
  }
  void sync_directory(const Path& folder) override {
    PosixFile(folder.empty() ? "." : folder, O_RDONLY | O_DIRECTORY).sync();
  }
};

}  // namespace

FileError::FileError(const std::filesystem::path& path, std::string_view action, int error)
    : std::runtime_error(
          fmt::format("{}: cannot {}: {}", path.string(), action, std::generic_category().message(error))) {}

FileSystem& posix_file_system() {
  static PosixFileSystem files;
  return files;
}

}  // namespace correq
