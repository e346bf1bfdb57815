#include "games/formats/table_layout.h"

#include <span>

#include "games/formats/table_cells.h"
#include "games/formats/table_columns.h"

namespace correq {
namespace {

std::optional<TableLayout::Shape> shape_of(const CsvRow& header, const CsvRow& row) {
  const std::size_t start = row.start();
  if (header.cells.size() < 2 || start + 1 >= row.end()) return std::nullopt;
  const auto after_label = std::span(row.cells).first(row.end()).subspan(start + 1);
  const auto tuples = static_cast<std::size_t>(std::ranges::count_if(after_label, is_tuple_cell));
  const auto numbers = std::ranges::count_if(after_label, is_number_cell);
  const bool has_empty_corner = header.start() > start;
  if (has_empty_corner && tuples == after_label.size()) return TableLayout::Shape::kGrid;

  const auto names = std::ssize(header.cells) - std::ranges::count(header.cells, "");
  const auto payoffs = std::ranges::count_if(header.cells, names_a_payoff);
  if (payoffs >= 2 && names >= 3) return TableLayout::Shape::kProfiles;
  const bool fits_header = header.start() == start && header.end() == row.end();
  if (payoffs == 1 && names == 2 && fits_header && std::ranges::any_of(row.cells, is_number_cell))
    return TableLayout::Shape::kProfiles;
  if (is_tuple_cell(after_label[0]) || (has_empty_corner && (tuples > 0 || numbers >= 2)))
    return TableLayout::Shape::kGrid;
  if (numbers >= 1 && names >= 3 && header.end() >= row.end()) return TableLayout::Shape::kProfiles;
  return tuples > 0 && names >= 2 ? std::optional(TableLayout::Shape::kGrid) : std::nullopt;
}

std::optional<TableLayout> find_table_with(CsvRows rows) {
  struct Line {
    CsvRow row;
    CsvRows after;
  };
  std::vector<Line> lines;
  const auto read_line = [&] {
    for (CsvRow row; !rows.at_end() && (!lines.empty() || row.line <= kMaxLinesAboveHeader);) {
      const bool is_faulty = rows.read(row) != CsvRows::Fault::kNoFault;
      if (row.end() == 0 && !is_faulty) continue;
      join_bracketed_cells(row);
      lines.push_back({std::move(row), rows});
      return;
    }
  };
  read_line();
  read_line();
  for (std::size_t at = 1; at < lines.size() && lines[at - 1].row.line <= kMaxLinesAboveHeader + 1; ++at) {
    read_line();
    const CsvRow& row = lines[at].row;
    // A grid's header may be all numbers. Its empty corner gives it away.
    if (at + 1 < lines.size() && lines[at + 1].row.end() > 0 && lines[at + 1].row.start() < row.start())
      continue;
    const std::optional<TableLayout::Shape> shape = shape_of(lines[at - 1].row, row);
    if (!shape) continue;
    TableLayout layout{*shape, {}, lines[at - 1].row, row, lines[at - 1].after};
    for (std::size_t title = 0; title + 1 < at; ++title) layout.titles.push_back(lines[title].row);
    return layout;
  }
  return std::nullopt;
}

}  // namespace

std::optional<TableLayout> find_table(std::string_view text, const Poll& poll) {
  std::optional<TableLayout> best;
  for (const char separator : {'\t', ';', ','}) {
    std::optional<TableLayout> found = find_table_with(CsvRows(text, separator, poll));
    // Commas inside the cells can look like separators, but seldom in a header that fits the rows.
    const auto merit = [](const TableLayout& layout) {
      return std::pair(layout.header.end() == layout.first_row.end(),
                       -static_cast<std::int64_t>(layout.header.line));
    };
    if (found && (!best || merit(*found) > merit(*best))) best = std::move(found);
  }
  return best;
}

}  // namespace correq
