#include "base/system/atomic_file.h"

#include <fmt/format.h>

#include <atomic>
#include <utility>

#include "base/system/file_reading.h"
#include "base/system/process_tag.h"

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

// Cut short, to leave room for the rest within the longest name that file systems take.
std::string partial_stem(const std::filesystem::path& path) {
  return path.filename().string().substr(0, 180);
}

// `checkpoint.TAG.7.correq-partial`
std::filesystem::path new_partial(const std::filesystem::path& path) {
  static std::atomic<unsigned> count = 0;
  return path.parent_path() / fmt::format("{}.{}.{}{}", partial_stem(path), own_process_tag(), ++count,
                                          AtomicFile::kPartialSuffix);
}

bool is_abandoned(const std::filesystem::path& partial) {
  constexpr double kDay = 24 * 3600;
  const std::string tag = partial.stem().stem().extension();
  if (const Life life = life_of(tag.empty() ? "" : tag.substr(1)); life != Life::kUnknown) {
    return life == Life::kEnded;
  }
  const std::optional<FilePiece> file = read_piece(partial, 0, 0);
  return file && file->age() > kDay;
}

}  // namespace

void remove_partials(const std::filesystem::path& path, Partials which, FileSystem& files) {
  if (which == Partials::kNothing) return;
  const std::string start = path.has_filename() ? partial_stem(path) + "." : "";
  ignoring_file_errors([&] {
    for (const std::string& name : names_in(path.parent_path())) {
      if (!name.starts_with(start) || !name.ends_with(AtomicFile::kPartialSuffix)) continue;
      const std::filesystem::path partial = path.parent_path() / name;
      if (which == Partials::kAll || is_abandoned(partial)) files.remove(partial);
    }
  });
}

AtomicFile::AtomicFile(std::filesystem::path path, FileSystem& files, Partials removed)
    : files_(files), path_(std::move(path)) {
  if (is_irreplaceable(path_)) {
    file_ = files_.append(path_);
    return;
  }
  std::error_code ignored;
  if (is_symlink(path_, ignored) && exists(path_, ignored)) path_ = canonical(path_);
  remove_partials(path_, removed, files_);
  partial_ = new_partial(path_);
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

  const bool keep = !previous.empty() && is_present(path_);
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
  AtomicFile file(path, files, Partials::kNothing);
  file.write(bytes);
  file.commit();
}

}  // namespace correq
