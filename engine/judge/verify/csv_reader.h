#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/csv_rows.h"
#include "base/index.h"

namespace correq {

/// Reads named columns from a table as spreadsheets save it: separated by commas, semicolons or tabs, with
/// quoted cells, empty rows, and a few lines of title above the header. Takes what `decode_text` returns.
class CsvReader {
 public:
  /// Finds the header, which may have `columns` in any order and case, and others beside them. Throws
  /// InputError if there is none. The text and the poll must outlive the reader.
  CsvReader(std::string_view text, std::string source, const std::vector<std::string>& columns,
            const Poll& poll);

  /// Moves to the next row that is not empty; false at the end.
  bool next_row();
  /// Trimmed, and without its outer quotation marks. `column` counts in the constructor's list.
  std::string_view cell(std::size_t column) const { return row_.cells[positions_[column]]; }
  /// Where the row begins.
  Index line() const { return static_cast<Index>(row_.line); }

  /// Throws InputError, naming the file and the row's line.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  void find_header(std::string_view text, const std::vector<std::string>& columns, const Poll& poll);
  /// Returns the columns that the row lacks.
  std::vector<std::string> match_header(const std::vector<std::string>& columns);

  std::string source_;
  CsvRows rows_;
  CsvRow row_;
  std::vector<std::size_t> positions_;
  std::size_t header_width_ = 0;
};

}  // namespace correq
