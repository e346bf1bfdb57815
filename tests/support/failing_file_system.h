#pragma once

#include <string>
#include <vector>

#include "base/system/file_system.h"

namespace correq {

/// The real file system, until the disk fills up at a chosen call. A failing write stores half its bytes.
/// It must outlive the files that it opens.
class FailingFileSystem final : public FileSystem {
 public:
  enum class Failure { kOnce, kForGood };

  /// Calls count from 1, so 0 never fails. With kForGood the later calls fail too, as if the process died.
  explicit FailingFileSystem(std::size_t failing_call = 0, Failure failure = Failure::kOnce)
      : failing_call_(failing_call), failure_(failure) {}

  /// The calls so far, such as `rename checkpoint`.
  const std::vector<std::string>& calls() const { return calls_; }
  bool has_failed() const { return failing_call_ > 0 && calls_.size() >= failing_call_; }

  std::unique_ptr<OutputFile> create(const Path& file) override;
  std::unique_ptr<OutputFile> append(const Path& file) override;
  void truncate(const Path& file, std::uint64_t bytes) override;
  void rename(const Path& from, const Path& to) override;
  void remove(const Path& file) override;
  void create_directories(const Path& folder) override;
  void sync_directory(const Path& folder) override;

 private:
  class File;

  /// Counts a call, and throws or returns the real file system.
  FileSystem& admit(const std::string& action, const Path& path);

  std::size_t failing_call_;
  Failure failure_;
  std::vector<std::string> calls_;
};

}  // namespace correq
