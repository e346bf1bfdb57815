#include "games/formats/table_rows.h"

#include <fmt/format.h>

#include "base/normal_text.h"
#include "base/numbers.h"
#include "base/words.h"
#include "games/formats/table_columns.h"

namespace correq {

std::pair<Index, bool> StrategyList::add(std::string_view cell) {
  const auto [entry, is_new] = positions_.try_emplace(composed(cell), static_cast<Index>(labels.size()));
  if (is_new && labels.size() == kMaxTableStrategies)
    throw LimitError(
        fmt::format("a player has more than the limit of {} strategies", with_commas(kMaxTableStrategies)));
  if (is_new) labels.push_back(cell_text(cell));
  return {entry->second, is_new};
}

bool TableRows::next(std::size_t width) {
  while (!layout.rows.at_end()) {
    const CsvRows::Fault fault = layout.rows.read(row);
    // A table copied from Markdown ends in a fence.
    const bool is_blank = row.end() == 0 || (row.end() == 1 && row.cells[0] == "```");
    if (is_blank && fault == CsvRows::Fault::kNoFault) continue;
    line = row.line;
    check_row(fault);
    join_bracketed_cells(row);
    if (row.end() > width) {
      throw InputError(
          fmt::format("the row has {} cells and the header has {}{}", row.end(), width,
                      layout.rows.separator() == ',' ? "; a cell with a comma needs quotation marks" : ""));
    }
    row.cells.resize(width);
    return true;
  }
  return false;
}

void TableRows::unexpected(std::size_t column, std::string_view what) const {
  const std::string_view name = column < layout.header.cells.size() ? layout.header.cells[column] : "";
  throw InputError(fmt::format("expected {} in the column {}, found {}", what,
                               name.empty() ? "without a name" : quote(name),
                               row.cells[column].empty() ? "nothing" : quote(row.cells[column])));
}

WrittenNumber TableRows::read_payoff(std::string_view text, int player, std::size_t column,
                                     std::string_view what) {
  const std::optional<WrittenNumber> number = numbers.read(text, spellings_[player]);
  if (!number) unexpected(column, what);
  check_payoff(number->value);
  return *number;
}

void TableRows::remark(std::size_t at_line, const std::string& text) {
  remarks.push_back(fmt::format("{}: line {}: {}", source, at_line, text));
}

void TableRows::remark_on_total(std::size_t at_line, std::string_view label) {
  constexpr std::array kNames{"total", "totals", "grand total", "sum", "average", "mean"};
  if (std::ranges::count(kNames, lowercase(label)) > 0)
    remark(at_line, fmt::format("took {} for a strategy; if it sums up the others, remove it", quote(label)));
}

void TableRows::remark_on_cost(std::string_view name) {
  if (names_a_cost(name))
    remark(layout.header.line,
           fmt::format("{} names a cost, but players maximise these numbers; negate them if less is better",
                       quote(name)));
}

}  // namespace correq
