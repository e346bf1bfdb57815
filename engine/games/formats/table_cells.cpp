#include "games/formats/table_cells.h"

#include <fmt/format.h>

#include "base/fractions.h"
#include "base/words.h"
#include "games/formats/scanner.h"

namespace correq {
namespace {

std::optional<double> parse_cell_number(std::string_view text, std::string& spelling) {
  constexpr std::string_view kTypographicMinus = "\u2212";
  if (text.size() > kMaxNumberLength) return std::nullopt;
  spelling = text;
  if (text.starts_with(kTypographicMinus)) spelling.replace(0, kTypographicMinus.size(), 1, '-');
  std::ranges::replace(spelling, ',', '.');
  return parse_rational(spelling);
}

// As in 1.250, where the mark may separate thousands.
bool may_be_thousands(std::string_view spelling) {
  if (spelling.starts_with('-') || spelling.starts_with('+')) spelling.remove_prefix(1);
  const std::size_t mark = spelling.find('.');
  return mark >= 1 && mark <= 3 && spelling.size() == mark + 4 && spelling[0] != '0' &&
         spelling.find_first_of("eE") == std::string_view::npos;
}

bool opens_bracket(std::string_view cell) { return cell.starts_with('(') || cell.starts_with('['); }
bool closes_bracket(std::string_view cell) { return cell.ends_with(')') || cell.ends_with(']'); }

// Text pasted from a page has no-break spaces.
std::string_view trim_blanks(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\u00A0";
  for (text = trim(text); text.starts_with(kNoBreakSpace);) text = trim(text.substr(2));
  while (text.ends_with(kNoBreakSpace)) text = trim(text.substr(0, text.size() - 2));
  return text;
}

}  // namespace

bool is_number_cell(std::string_view cell) {
  std::string spelling;
  return parse_cell_number(trim_blanks(cell), spelling).has_value();
}

bool is_tuple_cell(std::string_view cell) {
  std::vector<std::string_view> parts;
  split_tuple(cell, parts);
  return parts.size() > 1 && std::ranges::all_of(parts, is_number_cell);
}

void split_tuple(std::string_view cell, std::vector<std::string_view>& parts) {
  cell = trim_blanks(cell);
  if (opens_bracket(cell) && closes_bracket(cell)) cell = cell.substr(1, cell.size() - 2);
  const char separator = cell.find(';') == std::string_view::npos ? ',' : ';';
  parts.clear();
  for (std::size_t start = 0; start <= cell.size() && parts.size() < kMaxCsvColumns;) {
    start += parts.emplace_back(cell.substr(start, cell.find(separator, start) - start)).size() + 1;
  }
}

void join_bracketed_cells(CsvRow& row) {
  std::vector<std::string_view>& cells = row.cells;
  std::size_t kept = 0;
  for (std::size_t at = 0; at < cells.size(); ++at) {
    std::string_view cell = cells[at];
    if (opens_bracket(cell) && is_number_cell(cell.substr(1))) {
      std::size_t last = at + 1;
      while (last < cells.size() && is_number_cell(cells[last])) ++last;
      if (last < cells.size() && closes_bracket(cells[last]) && !opens_bracket(cells[last])) {
        cell = {cell.data(), cells[last].data() + cells[last].size()};
        at = last;
      }
    }
    cells[kept++] = cell;
  }
  cells.resize(kept);
}

std::string cell_text(std::string_view cell) {
  std::string text;
  for (std::size_t at = 0; at < cell.size(); at += cell.substr(at).starts_with("\"\"") ? 2 : 1)
    text += cell[at];
  return text;
}

std::optional<WrittenNumber> TableNumbers::read(std::string_view text, std::string& buffer) {
  text = trim_blanks(text);
  const std::optional<double> value = parse_cell_number(text, buffer);
  if (!value) return std::nullopt;
  if (text.find(',') != std::string_view::npos) {
    if (may_be_thousands(buffer)) {
      throw InputError(
          fmt::format("the comma in {} may be a decimal mark or separate thousands; write decimals with a "
                      "point, and thousands without a mark",
                      quote(text)));
    }
    if (with_comma_.empty()) with_comma_ = text;
  } else if (text.find('.') != std::string_view::npos) {
    if (with_point_.empty()) with_point_ = text;
    has_clear_point_ = has_clear_point_ || !may_be_thousands(buffer);
  }
  if (!with_comma_.empty() && !with_point_.empty()) {
    throw InputError(fmt::format("the table has both {} and {}; use one decimal mark, and none for thousands",
                                 quote(with_comma_), quote(with_point_)));
  }
  return WrittenNumber{*value, buffer};
}

}  // namespace correq
