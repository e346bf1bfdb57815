#include "run/store/metrics_tail.h"

#include <algorithm>

#include "base/numbers.h"
#include "base/system/file_reading.h"

namespace correq {
namespace {

std::vector<std::string_view> split_at(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0; start <= text.size();) {
    parts.push_back(text.substr(start, text.find(separator, start) - start));
    start += parts.back().size() + 1;
  }
  return parts;
}

// Without what a spreadsheet may have put around them.
std::vector<std::string_view> metrics_cells(std::string_view line) {
  constexpr std::string_view kWrapping = "\" \r\xEF\xBB\xBF";
  std::vector<std::string_view> cells = split_at(line, ',');
  for (std::string_view& cell : cells) {
    cell = cell.substr(0, cell.find_last_not_of(kWrapping) + 1);
    cell.remove_prefix(std::min(cell.size(), cell.find_first_not_of(kWrapping)));
  }
  return cells;
}

}  // namespace

std::vector<Progress> read_metrics_tail(const std::filesystem::path& path) {
  constexpr std::int64_t kTailBytes = 8192;
  const std::optional<FilePiece> head = read_piece(path, 0, 1024);
  const std::optional<FilePiece> tail = read_piece(path, -kTailBytes);
  if (!head || !tail) return {};
  const std::vector<std::string_view> headings = metrics_cells(split_at(head->bytes, '\n').front());
  const std::vector<std::string_view> lines = split_at(tail->bytes, '\n');
  std::vector<Progress> rows;
  // The first line is the heading or the end of a row, and the last is empty or still being written.
  for (std::size_t line = 1; line + 1 < lines.size(); ++line) {
    const std::vector<std::string_view> cells = metrics_cells(lines[line]);
    if (cells.size() != headings.size()) continue;
    const auto cell = [&](std::string_view heading) {
      const std::size_t column = std::ranges::find(headings, heading) - headings.begin();
      return column < cells.size() ? cells[column] : "";
    };
    const std::int64_t iteration = parse_integer(cell("iteration")).value_or(-1);
    const std::optional<double> seconds = parse_number(cell("seconds"));
    if (iteration < 0 || !seconds) continue;
    rows.push_back({Phase::kSolving, iteration, *seconds, parse_number(cell("violation")),
                    parse_number(cell("objective")), parse_number(cell("bound"))});
  }
  return rows;
}

}  // namespace correq
