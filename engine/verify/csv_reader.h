#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/index.h"

namespace correq {

/// Reads named columns from a table as spreadsheets save it: separated by commas, semicolons or tabs, with
/// quoted cells, empty rows, and a few lines of title above the header. Takes what `decode_text` returns.
class CsvReader {
 public:
  static constexpr Index kMaxLinesAboveHeader = 100;

  /// Finds the header, which may have `columns` in any order and case, and others beside them. Throws
  /// InputError if there is none. The text must outlive the reader.
  CsvReader(std::string_view text, std::string source, const std::vector<std::string>& columns);

  /// Moves to the next row that is not empty; false at the end.
  bool next_row();
  /// Trimmed, and without its outer quotation marks. `column` counts in the constructor's list.
  std::string_view cell(std::size_t column) const { return cells_[positions_[column]]; }
  /// Where the row begins.
  Index line() const { return line_; }

  /// Throws InputError, naming the file and the row's line.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  void find_header(const std::vector<std::string>& columns);
  /// Returns the columns that the row lacks.
  std::vector<std::string> match_header(const std::vector<std::string>& columns);
  /// Fills `cells_` from the start of `text` and drops that row from it. False if the row is malformed.
  bool split_row(std::string_view& text);

  std::string_view rest_;
  std::string source_;
  char separator_ = ',';
  Index line_ = 0;
  Index next_line_ = 1;
  std::vector<std::string_view> cells_;
  std::vector<std::size_t> positions_;
  std::size_t header_width_ = 0;
};

}  // namespace correq
