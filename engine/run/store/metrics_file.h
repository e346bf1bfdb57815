#pragma once

#include <memory>
#include <string>

#include "base/system/file_system.h"
#include "base/system/stopwatch.h"
#include "correq/solve.h"

namespace correq {

/// The CSV with a row for each iteration. Syncing it before each checkpoint, and dropping on resumption the
/// rows after the checkpoint, leaves no row lost or repeated.
class MetricsFile {
 public:
  /// Keeps the rows up to `iteration`.
  MetricsFile(const std::filesystem::path& path, std::int64_t iteration, FileSystem& files);

  /// False if the file has lost rows since it was written.
  bool is_complete() const { return is_complete_; }
  /// Rows reach the file within a second, as long as more follow.
  void add(const Progress& progress);
  void sync();

 private:
  void flush();

  std::unique_ptr<OutputFile> file_;
  bool is_complete_ = true;
  std::string buffer_;
  Stopwatch since_flush_;
};

}  // namespace correq
