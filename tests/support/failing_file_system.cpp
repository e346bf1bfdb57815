#include "support/failing_file_system.h"

#include <cerrno>

namespace correq {

class FailingFileSystem::File final : public OutputFile {
 public:
  File(FailingFileSystem& owner, Path path, std::unique_ptr<OutputFile> real)
      : owner_(owner), path_(std::move(path)), real_(std::move(real)) {}

  void write(std::string_view bytes) override {
    if (owner_.calls_.size() + 1 == owner_.failing_call_) real_->write(bytes.substr(0, bytes.size() / 2));
    owner_.admit("write", path_);
    real_->write(bytes);
  }
  void sync() override {
    owner_.admit("sync", path_);
    real_->sync();
  }

 private:
  FailingFileSystem& owner_;
  Path path_;
  std::unique_ptr<OutputFile> real_;
};

FileSystem& FailingFileSystem::admit(const std::string& action, const Path& path) {
  calls_.push_back(action + " " + path.filename().string());
  if (failure_ == Failure::kOnce ? calls_.size() == failing_call_ : has_failed()) {
    throw FileError(path, action, ENOSPC);
  }
  return posix_file_system();
}

std::unique_ptr<OutputFile> FailingFileSystem::create(const Path& file) {
  return std::make_unique<File>(*this, file, admit("create", file).create(file));
}

std::unique_ptr<OutputFile> FailingFileSystem::append(const Path& file) {
  return std::make_unique<File>(*this, file, admit("append", file).append(file));
}

void FailingFileSystem::truncate(const Path& file, std::uint64_t bytes) {
  admit("truncate", file).truncate(file, bytes);
}

void FailingFileSystem::rename(const Path& from, const Path& to) { admit("rename", from).rename(from, to); }

void FailingFileSystem::remove(const Path& file) { admit("remove", file).remove(file); }

void FailingFileSystem::create_directories(const Path& folder) {
  admit("create", folder).create_directories(folder);
}

void FailingFileSystem::sync_directory(const Path& folder) { admit("sync", folder).sync_directory(folder); }

}  // namespace correq
