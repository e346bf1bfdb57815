#include "system/atomic_file.h"

#include <utility>

namespace correq {
namespace {

constexpr std::size_t kBufferBytes = std::size_t{1} << 20U;

// /dev/stdout counts even when it leads to a regular file, which the shell holds open.
bool is_irreplaceable(const std::filesystem::path& path) {
  std::error_code ignored;
  const auto status = std::filesystem::status(path, ignored);
  const auto folder = path.parent_path();
  return exists(status) && (!is_regular_file(status) || folder == "/dev" || folder == "/dev/fd");
}

// For cleaning up after a failure, which is the one to report.
template <class Action>
void ignoring_file_errors(const Action& action) {
  try {
    action();
  } catch (const FileError&) {
    return;
  }
}

}  // namespace

AtomicFile::AtomicFile(std::filesystem::path path, FileSystem& files)
    : files_(files), path_(std::move(path)) {
  if (is_irreplaceable(path_)) {
    file_ = files_.append(path_);
    return;
  }
  std::error_code ignored;
  if (is_symlink(path_, ignored) && exists(path_, ignored)) path_ = canonical(path_);
  partial_ = path_.string().append(kPartialSuffix);
  file_ = files_.create(partial_);
}

AtomicFile::~AtomicFile() {
  file_.reset();
  if (!partial_.empty()) ignoring_file_errors([&] { files_.remove(partial_); });
}

void AtomicFile::write(std::string_view bytes) {
  if (buffer_.size() + bytes.size() > kBufferBytes) flush();
  if (bytes.size() >= kBufferBytes / 4) {
    flush();
    file_->write(bytes);
  } else {
    buffer_ += bytes;
  }
}

void AtomicFile::flush() {
  if (!buffer_.empty()) file_->write(buffer_);
  buffer_.clear();
}

void AtomicFile::commit(const std::filesystem::path& previous) {
  flush();
  file_->sync();  // First: otherwise a power cut could leave the new name on missing data.
  file_.reset();
  if (partial_.empty()) return;

  std::error_code ignored;
  const bool keep = !previous.empty() && exists(path_, ignored);
  if (keep) files_.rename(path_, previous);
  try {
    files_.rename(partial_, path_);
  } catch (const FileError&) {
    if (keep) ignoring_file_errors([&] { files_.rename(previous, path_); });
    throw;
  }
  partial_.clear();
  files_.sync_directory(path_.parent_path());
}

void write_file_atomically(const std::filesystem::path& path, std::string_view bytes, FileSystem& files) {
  AtomicFile file(path, files);
  file.write(bytes);
  file.commit();
}

}  // namespace correq
