#include "games/formats/table_reader.h"

#include <fmt/format.h>

#include <set>

#include "base/words.h"
#include "games/formats/table_rows.h"

namespace correq {
namespace {

// If the first row of payoffs is beyond recognition, it passes for the header, and the header for a title.
void check_titles(TableRows& rows) {
  const TableLayout& layout = rows.layout;
  if (layout.titles.empty()) return;
  const auto names = [&](const CsvRow& row) {
    const std::size_t first = std::min(layout.first_row.start() + 1, row.cells.size());
    std::set<std::string_view> distinct(row.cells.begin() + static_cast<std::ptrdiff_t>(first),
                                        row.cells.end());
    distinct.erase("");
    return distinct.size();
  };
  for (const CsvRow& title : layout.titles) {
    if (layout.shape != TableLayout::Shape::kProfiles)
      rows.remark_on_cost(title.end() > 0 ? title.cells[title.start()] : "");
    if (names(title) < std::max<std::size_t>(names(layout.header), 1)) continue;
    rows.line = layout.header.line;
    throw InputError(fmt::format(
        "expected payoffs under the header on line {}; if this line is the header, remove the other",
        title.line));
  }
  rows.remark(layout.titles[0].line,
              fmt::format("ignored the text above the header, which is on line {}", layout.header.line));
}

}  // namespace

std::unique_ptr<TreeGame> read_table(TableLayout layout, const std::string& source, const Notice& notice,
                                     const Poll& poll, std::size_t& line) {
  TableRows rows(std::move(layout), source, poll, line);
  check_titles(rows);
  line = rows.layout.header.line;
  std::unique_ptr<TreeGame> game =
      rows.layout.shape == TableLayout::Shape::kProfiles ? read_profiles(rows) : read_grid(rows);
  // Where a program has rounded every number to three places, commas separate the cells.
  const std::string_view doubtful = rows.numbers.doubtful_point();
  if (!doubtful.empty() && (rows.layout.rows.separator() != ',' || rows.numbers.has_whole_number()))
    rows.remark(rows.layout.header.line,
                fmt::format("took the point in {} for a decimal mark, and not for a mark of thousands",
                            quote(doubtful)));
  for (const std::string& message : rows.remarks) notice(message);
  return game;
}

}  // namespace correq
