// The cells of a payoff table in CSV.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/csv_rows.h"
#include "games/formats/spelling.h"

namespace correq {

/// Whether the cell is one number, with a point or a comma as its decimal mark.
bool is_number_cell(std::string_view cell);
/// As the diagonal of a round robin may be.
bool is_left_blank(std::string_view cell);

/// Whether it is several, as in `3,1`, `(3, 1)` or `[3,5; 1]`. So `3,1` is both.
bool is_tuple_cell(std::string_view cell);

/// Fills `parts` with what stands between a tuple's separators.
void split_tuple(std::string_view cell, std::vector<std::string_view>& parts);

/// The items of a tuple or list as Python prints it, such as `('low', 'high')` or `[np.float64(1.5) 2]`,
/// without their quotation marks. None unless the cell is in brackets.
std::vector<std::string_view> python_items(std::string_view cell);

/// Makes one cell again of `(3, 1)`, typed between commas without quotation marks.
void join_bracketed_cells(CsvRow& row);

/// With single quotation marks for doubled ones.
std::string cell_text(std::string_view cell);

/// Reads the numbers of one table, which must agree on their decimal mark.
class TableNumbers {
 public:
  /// Empty if the text is no number. Throws InputError if it could be two. `buffer` holds the spelling.
  std::optional<WrittenNumber> read(std::string_view text, std::string& buffer);

  bool has_whole_number() const { return has_whole_number_; }
  /// A number such as `1.250`, if no other one shows that the point is a decimal mark. Otherwise empty.
  std::string_view doubtful_point() const { return has_clear_point_ ? std::string_view() : with_point_; }

 private:
  std::string with_point_;
  std::string with_comma_;
  bool has_clear_point_ = false;
  bool has_whole_number_ = false;
};

/// Watches a grid's cells for the sign that each is one number with a comma in it, as `0,58` or `1,250` may
/// be.
class CommaDoubt {
 public:
  void add(std::string_view cell);

  /// Throws InputError if they look far more like decimals than like pairs. Otherwise returns how they were
  /// read, if that is in doubt.
  std::optional<std::string> verdict(char separator) const;

 private:
  std::string example_;
  bool are_all_bare_ = true;
  bool are_all_shares_ = true;
  bool has_shorter_first_ = false;
  std::size_t fewest_places_ = kMaxCsvColumns;
  std::size_t most_places_ = 0;
};

}  // namespace correq
