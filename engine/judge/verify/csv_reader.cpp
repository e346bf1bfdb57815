#include "judge/verify/csv_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/words.h"
#include "judge/verify/file_errors.h"

namespace correq {

CsvReader::CsvReader(std::string_view text, std::string source, const std::vector<std::string>& columns,
                     const Poll& poll)
    : source_(std::move(source)), rows_(text, ',', poll) {
  find_header(text, columns, poll);
  header_width_ = row_.cells.size();
}

void CsvReader::fail(const std::string& cause) const { throw InputError(at_line(source_, line(), cause)); }

void CsvReader::find_header(std::string_view text, const std::vector<std::string>& columns,
                            const Poll& poll) {
  std::vector<std::string> fewest_missing = columns;
  std::size_t closest_line = 1;
  for (std::size_t number = 1; !text.empty() && number <= kMaxLinesAboveHeader + 1; ++number) {
    const std::string_view candidate = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), candidate.size() + 1));
    for (const char separator : {',', ';', '\t'}) {
      const CsvRows::Fault fault = CsvRows(candidate, separator, poll, number).read(row_);
      if (fault == CsvRows::Fault::kTooWide) check_row(fault, at_line(source_, line(), ""));
      std::vector<std::string> missing = match_header(columns);
      if (missing.empty()) {
        rows_ = CsvRows(text, separator, poll, number + 1);
        return;
      }
      if (missing.size() < fewest_missing.size()) {
        fewest_missing = std::move(missing);
        closest_line = number;
      }
    }
  }
  row_.line = closest_line;
  if (fewest_missing.size() == columns.size()) fail("expected the header " + join(columns, ","));
  fail("the header has no column named " + join(fewest_missing, " or "));
}

std::vector<std::string> CsvReader::match_header(const std::vector<std::string>& columns) {
  std::vector<std::string> names;
  names.reserve(row_.cells.size());
  for (const std::string_view cell : row_.cells) names.push_back(lowercase(cell));
  std::vector<std::string> missing;
  positions_.clear();
  for (const std::string& column : columns) {
    const auto count = std::ranges::count(names, column);
    if (count > 1) fail("the header has two columns named " + column);
    if (count == 0) missing.push_back(column);
    positions_.push_back(static_cast<std::size_t>(std::ranges::find(names, column) - names.begin()));
  }
  return missing;
}

bool CsvReader::next_row() {
  while (!rows_.at_end()) {
    if (const CsvRows::Fault fault = rows_.read(row_); fault != CsvRows::Fault::kNoFault) {
      check_row(fault, at_line(source_, line(), ""));
    }
    const std::size_t filled = row_.end();
    const std::size_t cells = row_.cells.size();
    if (filled == 0) continue;
    if (filled > header_width_ || cells <= std::ranges::max(positions_)) {
      fail(fmt::format("the row has {} cell{} and the header has {}{}", cells, cells == 1 ? "" : "s",
                       header_width_,
                       rows_.at_end() && filled < header_width_ ? "; the file may have been cut short" : ""));
    }
    return true;
  }
  return false;
}

}  // namespace correq
