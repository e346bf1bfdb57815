// Finds a payoff table in CSV.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "base/csv_rows.h"

namespace correq {

struct TableLayout {
  enum class Shape {
    /// Player 1's strategies down the side, player 2's along the top.
    kGrid,
    /// The same with a cell for each payoff, under headings that span two.
    kSplitGrid,
    /// One row for each profile.
    kProfiles
  };

  Shape shape = Shape::kGrid;
  /// The rows before the header that are not empty.
  std::vector<CsvRow> titles;
  CsvRow header;
  CsvRow first_row;
  /// Those that follow the header.
  CsvRows rows;
  /// Of a grid: the column of player 1's strategies, and the players' names if it has any above or beside it.
  std::size_t side = 0;
  std::array<std::string_view, 2> players{};
};

/// The one column of a table with a row for each profile that holds all players' payoffs, if it has one.
std::optional<std::size_t> column_of_packed_payoffs(const CsvRow& header, const CsvRow& row);

/// Empty unless the text has a header and a row of payoffs near its start.
std::optional<TableLayout> find_table(std::string_view text, const Poll& poll);

}  // namespace correq
