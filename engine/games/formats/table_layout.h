// Finds a payoff table in CSV.
#pragma once

#include <optional>
#include <vector>

#include "base/csv_rows.h"

namespace correq {

struct TableLayout {
  enum class Shape {
    /// Player 1's strategies down the side, player 2's along the top.
    kGrid,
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
};

/// Empty unless the text has a header and a row of payoffs near its start.
std::optional<TableLayout> find_table(std::string_view text, const Poll& poll);

}  // namespace correq
