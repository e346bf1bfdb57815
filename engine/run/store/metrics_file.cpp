#include "run/store/metrics_file.h"

#include <fmt/format.h>

#include <charconv>

#include "base/system/file_reading.h"

namespace correq {
namespace {

// Gives `take` each line until it returns false. A line that the end of the file cuts short is left out.
template <class Take>
void read_whole_lines(const std::filesystem::path& path, const Take& take) {
  constexpr std::uint64_t kPieceBytes = 1U << 20U;
  for (std::int64_t offset = 0;;) {
    const std::string bytes = read_piece(path, offset, kPieceBytes).value_or(FilePiece()).bytes;
    std::size_t start = 0;
    for (std::size_t end = 0; (end = bytes.find('\n', start)) != std::string::npos; start = end + 1) {
      if (!take(std::string_view(bytes).substr(start, end - start))) return;
    }
    if (start == 0) return;
    offset += static_cast<std::int64_t>(start);
  }
}

}  // namespace

MetricsFile::MetricsFile(const std::filesystem::path& path, std::int64_t iteration, FileSystem& files) {
  std::uint64_t kept_bytes = 0;
  std::int64_t last = 0;
  read_whole_lines(path, [&](std::string_view line) {
    std::int64_t number = last;
    std::from_chars(line.data() + (line.starts_with('"') ? 1 : 0), line.data() + line.size(), number);
    if (last >= iteration || number > iteration) return false;
    last = number;
    kept_bytes += line.size() + 1;
    return true;
  });
  is_complete_ = last == iteration;
  file_ = files.append(path);
  files.truncate(path, kept_bytes);
  if (kept_bytes == 0) file_->write("iteration,seconds,violation,objective,bound\n");
}

void MetricsFile::add(const Progress& progress) {
  buffer_ += fmt::format("{},{:.6f}", progress.iteration, progress.seconds);
  for (const std::optional<double>& value : {progress.violation, progress.objective, progress.bound}) {
    buffer_ += value ? fmt::format(",{}", *value) : ",";
  }
  buffer_ += '\n';
  if (buffer_.size() >= 1U << 16U || since_flush_.seconds() >= 1) flush();
}

void MetricsFile::sync() {
  flush();
  file_->sync();
}

void MetricsFile::flush() {
  file_->write(buffer_);
  buffer_.clear();
  since_flush_ = {};
}

}  // namespace correq
