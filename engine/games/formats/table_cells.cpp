#include "games/formats/table_cells.h"

#include <fmt/format.h>

#include "base/fractions.h"
#include "base/words.h"
#include "games/formats/scanner.h"

namespace correq {
namespace {

std::optional<double> parse_cell_number(std::string_view text, std::string& spelling) {
  constexpr std::string_view kTypographicMinus = "\u2212";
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

bool is_left_blank(std::string_view cell) {
  return std::ranges::count(std::array{"", "-", "\u2013", "\u2014", "x", "na", "nan"}, lowercase(cell)) > 0;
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

std::vector<std::string_view> python_items(std::string_view cell) {
  std::vector<std::string_view> items;
  if (cell.size() < 2 || !opens_bracket(cell) || !closes_bracket(cell)) return items;
  const char* const separators = cell.find(',') == std::string_view::npos ? " \n" : ",";
  for (cell = trim_blanks(cell.substr(1, cell.size() - 2)); !cell.empty() && items.size() < kMaxCsvColumns;) {
    const bool is_wrapped = cell.starts_with("np.") && cell.find('(') != std::string_view::npos;
    if (is_wrapped) cell.remove_prefix(cell.find('(') + 1);
    // Within a quoted cell, double quotation marks are doubled.
    const std::string_view mark = cell.starts_with('\'') ? "'" : (cell.starts_with("\"\"") ? "\"\"" : "");
    const std::size_t closing = mark.empty() ? 0 : cell.find(mark, mark.size());
    if (closing == std::string_view::npos) return {};
    const std::size_t end = std::min(cell.find_first_of(separators, closing), cell.size());
    std::string_view item =
        mark.empty() ? trim_blanks(cell.substr(0, end)) : cell.substr(mark.size(), closing - mark.size());
    if (is_wrapped && mark.empty() && item.ends_with(')')) item.remove_suffix(1);
    items.push_back(item);
    cell = trim_blanks(cell.substr(std::min(end + 1, cell.size())));
  }
  return items;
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
  check_number_length(text);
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
  } else {
    has_whole_number_ = true;
  }
  if (!with_comma_.empty() && !with_point_.empty()) {
    throw InputError(fmt::format("the table has both {} and {}; use one decimal mark, and none for thousands",
                                 quote(with_comma_), quote(with_point_)));
  }
  return WrittenNumber{*value, buffer};
}

void CommaDoubt::add(std::string_view cell) {
  if (!are_all_bare_) return;
  const std::size_t comma = cell.find(',');
  are_all_bare_ = comma != std::string_view::npos && is_number_cell(cell);
  if (!are_all_bare_) return;
  std::string_view first = cell.substr(0, comma);
  if (first.starts_with('-')) first.remove_prefix(1);
  const std::string_view second = cell.substr(comma + 1);
  if (second.size() > most_places_) example_ = cell;
  are_all_shares_ =
      are_all_shares_ && (first == "0" || (first == "1" && second.find_first_not_of('0') == second.npos));
  has_shorter_first_ = has_shorter_first_ || first.size() < second.size();
  fewest_places_ = std::min(fewest_places_, second.size());
  most_places_ = std::max(most_places_, second.size());
}

std::optional<std::string> CommaDoubt::verdict(char separator) const {
  if (!are_all_bare_ || example_.empty()) return std::nullopt;
  const std::size_t comma = example_.find(',');
  const std::string first = example_.substr(0, comma);
  const std::string second = example_.substr(comma + 1);
  if (are_all_shares_ && most_places_ >= 2) {
    throw InputError(
        fmt::format("a cell such as {} may be the two payoffs {} and {}, or one number with a decimal comma; "
                    "write pairs in brackets, as ({}, {}), and decimals with a point",
                    quote(example_), first, second, first, second));
  }
  const bool has_fixed_places = fewest_places_ == most_places_ && most_places_ >= 2;
  // Where commas do not separate the cells, they are often decimal marks.
  if (separator != ',' ? most_places_ < 2 && !are_all_shares_
                       : !has_fixed_places || (most_places_ != 3 && !has_shorter_first_))
    return std::nullopt;
  return fmt::format(
      "took {} for the two payoffs {} and {}, and not for one number with a decimal comma{}; brackets would "
      "settle it",
      quote(example_), first, second,
      has_fixed_places && most_places_ == 3 ? " or a mark for thousands" : "");
}

}  // namespace correq
