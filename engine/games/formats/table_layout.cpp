#include "games/formats/table_layout.h"

#include <span>
#include <utility>

#include "base/numbers.h"
#include "games/formats/table_cells.h"
#include "games/formats/table_columns.h"

namespace correq {
namespace {

using Cells = std::span<const std::string_view>;

Cells cells_from(const CsvRow& row, std::size_t first) {
  return std::span(row.cells).first(row.end()).subspan(std::min(first, row.end()));
}

// The same, without a last column of notes.
Cells grid_cells(const CsvRow& header, const CsvRow& row, std::size_t first) {
  const Cells cells = cells_from(row, first);
  const bool has_note =
      !cells.empty() && row.end() == header.end() && names_notes(header.cells[row.end() - 1]);
  return cells.first(cells.size() - (has_note ? 1 : 0));
}

// A player's name may stand to the left of the labels.
std::size_t side_of(const CsvRow& header, const CsvRow& row) {
  const bool has_name =
      header.start() == row.start() + 2 && header.start() < row.end() && !row.cells[row.start() + 1].empty();
  const auto is_payoff = [](std::string_view cell) { return is_tuple_cell(cell) || is_number_cell(cell); };
  return row.start() +
         (has_name && std::ranges::all_of(grid_cells(header, row, header.start()), is_payoff) ? 1 : 0);
}

// Each heading is followed by an empty cell or by itself, and has two numbers below it.
bool spans_two_cells(const CsvRow& header, const CsvRow& row, std::size_t side) {
  const Cells payoffs = grid_cells(header, row, side + 1);
  const Cells headings = grid_cells(header, header, side + 1);
  if (payoffs.size() < 3 || (headings.size() + 1) / 2 != (payoffs.size() + 1) / 2) return false;
  for (std::size_t at = 0; at < headings.size(); ++at) {
    if (at % 2 == 0 ? headings[at].empty() : !headings[at].empty() && headings[at] != headings[at - 1])
      return false;
  }
  // One that is faulty or missing gets its own message.
  return static_cast<std::size_t>(std::ranges::count_if(payoffs, is_number_cell)) + 1 >=
         (payoffs.size() + 1) / 2 * 2;
}

// As the players' names do, under such headings.
bool alternates(const CsvRow& row, std::size_t side) {
  const Cells names = cells_from(row, side + 1);
  return names.size() >= 4 && names[0] != names[1] &&
         std::equal(names.begin() + 2, names.end(), names.begin());
}

// R and pandas number the rows, in a first column without a name.
bool has_row_numbers(const CsvRow& header, const CsvRow& row) {
  const Cells names = cells_from(header, row.start() + 1);
  return header.start() == row.start() + 1 && parse_integer(row.cells[row.start()]) && names.size() >= 2 &&
         std::ranges::none_of(names,
                              [](std::string_view name) { return name.empty() || is_number_cell(name); });
}

// The row's label also heads a column, and every other column has a number.
bool starts_a_round_robin(const CsvRow& header, const CsvRow& row, std::size_t side) {
  const Cells labels = cells_from(header, side + 1);
  if (std::ranges::count(labels, row.cells[side]) != 1 || row.end() > header.end()) return false;
  for (std::size_t column = side + 1; column < header.end(); ++column) {
    const std::string_view cell = column < row.end() ? row.cells[column] : "";
    if (!is_number_cell(cell) && (header.cells[column] != row.cells[side] || !is_left_blank(cell)))
      return false;
  }
  return true;
}

std::optional<TableLayout::Shape> shape_of(const CsvRow& header, const CsvRow& row) {
  const std::size_t start = side_of(header, row);
  if (header.cells.size() < 2 || start + 1 >= row.end()) return std::nullopt;
  if (column_of_packed_payoffs(header, row)) return TableLayout::Shape::kProfiles;
  if (spans_two_cells(header, row, start)) return TableLayout::Shape::kSplitGrid;
  const auto after_label = std::span(row.cells).first(row.end()).subspan(start + 1);
  const auto tuples = static_cast<std::size_t>(std::ranges::count_if(after_label, is_tuple_cell));
  const auto numbers = std::ranges::count_if(after_label, is_number_cell);
  const bool has_empty_corner = header.start() > start;
  if (has_empty_corner && tuples == after_label.size()) return TableLayout::Shape::kGrid;

  const auto names = std::ssize(header.cells) - std::ranges::count(header.cells, "");
  const auto payoffs = std::ranges::count_if(header.cells, names_a_payoff);
  if (has_row_numbers(header, row) && numbers >= 1 && !is_tuple_cell(after_label[0]) &&
      !alternates(header, start))
    return TableLayout::Shape::kProfiles;
  if (payoffs >= 2 && names >= 3 && !alternates(header, start)) return TableLayout::Shape::kProfiles;
  if (alternates(header, start) && numbers == std::ssize(after_label)) return TableLayout::Shape::kGrid;
  if (starts_a_round_robin(header, row, start)) return TableLayout::Shape::kGrid;
  const bool fits_header = header.start() == start && header.end() == row.end();
  if (payoffs == 1 && names == 2 && fits_header && std::ranges::any_of(row.cells, is_number_cell))
    return TableLayout::Shape::kProfiles;
  if (is_tuple_cell(after_label[0]) || (has_empty_corner && (tuples > 0 || numbers >= 2)))
    return TableLayout::Shape::kGrid;
  if (numbers >= 1 && names >= 3 && header.end() >= row.end()) return TableLayout::Shape::kProfiles;
  return tuples > 0 && names >= 2 ? std::optional(TableLayout::Shape::kGrid) : std::nullopt;
}

// Takes from the titles what belongs to a grid: headings above the players' names, and player 2's name.
void complete_grid(TableLayout& layout) {
  layout.side = side_of(layout.header, layout.first_row);
  std::vector<CsvRow>& titles = layout.titles;
  if (!titles.empty() && alternates(layout.header, layout.side) &&
      spans_two_cells(titles.back(), layout.first_row, layout.side)) {
    layout.shape = TableLayout::Shape::kSplitGrid;
    layout.players = {layout.header.cells[layout.side + 1], layout.header.cells[layout.side + 2]};
    layout.header = titles.back();
    titles.pop_back();
  }
  if (titles.empty() || titles.back().start() <= layout.side) return;
  const std::string_view name = titles.back().cells[titles.back().start()];
  if (!std::ranges::all_of(titles.back().cells,
                           [&](std::string_view cell) { return cell.empty() || cell == name; }))
    return;
  if (layout.players[1].empty()) layout.players[1] = name;
  titles.pop_back();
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
    const bool is_under_corner =
        lines[at - 1].row.start() == row.start() + 1 && lines[at - 1].row.end() + 1 >= row.end();
    if (at + 1 < lines.size() && lines[at + 1].row.end() > 0 && lines[at + 1].row.start() < row.start() &&
        !is_under_corner)
      continue;
    // R's write.table leaves out even the empty name of its row numbers.
    if (CsvRow& header = lines[at - 1].row;
        header.start() == 0 && header.end() + 1 == row.end() && header.end() >= 4 && row.cells[0] == "1")
      header.cells.insert(header.cells.begin(), "");
    const std::optional<TableLayout::Shape> shape = shape_of(lines[at - 1].row, row);
    if (!shape) continue;
    TableLayout layout{*shape, {}, lines[at - 1].row, row, lines[at - 1].after};
    for (std::size_t title = 0; title + 1 < at; ++title) layout.titles.push_back(lines[title].row);
    if (*shape != TableLayout::Shape::kProfiles) complete_grid(layout);
    return layout;
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::size_t> column_of_packed_payoffs(const CsvRow& header, const CsvRow& row) {
  std::optional<std::size_t> found;
  std::size_t strategies = 0;
  for (std::size_t column = 0; column < std::min(header.end(), row.end()); ++column) {
    const std::vector<std::string_view> items = python_items(row.cells[column]);
    if (!names_a_payoff(header.cells[column])) {
      strategies += header.cells[column].empty() ? 0 : std::max<std::size_t>(items.size(), 1);
    } else if (std::exchange(found, column) || items.size() < 2 ||
               !std::ranges::all_of(items, is_number_cell)) {
      return std::nullopt;
    }
  }
  return found && strategies >= python_items(row.cells[*found]).size() ? found : std::nullopt;
}

std::optional<TableLayout> find_table(std::string_view text, const Poll& poll) {
  std::optional<TableLayout> best;
  for (const char separator : {'\t', ';', ','}) {
    std::optional<TableLayout> found = find_table_with(CsvRows(text, separator, poll));
    // Commas inside the cells can look like separators, but seldom in a header that fits the rows.
    const auto merit = [](const TableLayout& layout) {
      return std::pair(
          layout.header.end() == layout.first_row.end() || layout.shape == TableLayout::Shape::kSplitGrid,
          -static_cast<std::int64_t>(layout.header.line));
    };
    if (found && (!best || merit(*found) > merit(*best))) best = std::move(found);
  }
  return best;
}

}  // namespace correq
