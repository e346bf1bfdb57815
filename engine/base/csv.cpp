#include "base/csv.h"

#include <algorithm>
#include <array>

#include "base/printable.h"

namespace correq {
namespace {

bool starts_formula(std::string_view text) {
  // Some spreadsheets accept the full-width signs too.
  constexpr std::array<std::string_view, 8> kSigns{"=",      "+",      "-",      "@",
                                                   "\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"};
  return std::ranges::any_of(kSigns, [&](std::string_view sign) { return text.starts_with(sign); });
}

}  // namespace

std::string csv_text(std::string_view text) {
  const std::string shown = printable(text, "\t\n");
  std::string cell = "\"";
  // A spreadsheet that expects semicolons or tabs ignores the quotation marks, and starts cells inside the
  // text.
  bool may_start_cell = true;
  for (std::size_t at = 0; at < shown.size(); ++at) {
    const char letter = shown[at];
    if (may_start_cell && starts_formula(std::string_view(shown).substr(at))) cell += '\'';
    cell.append(letter == '"' ? 2 : 1, letter);
    if (letter != ' ' && letter != '"') may_start_cell = letter == ';' || letter == '\t' || letter == '\n';
  }
  return cell + '"';
}

}  // namespace correq
