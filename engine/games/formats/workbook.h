// Gambit's .gbt workbooks: the text of an .efg or .nfg file inside XML. Gambit does not escape that text, so
// no XML library can read them.
#pragma once

#include <string>
#include <string_view>

#include "base/poll.h"

namespace correq {

bool starts_like_a_workbook(std::string_view text);

/// Finds the game, and keeps its lines as they are. The text and the poll must outlive it.
class Workbook {
 public:
  Workbook(std::string_view text, const Poll& poll) : text_(text), poll_(poll) {}

  /// Valid while the workbook lives. Throws InputError, whose message leaves the place to `line()`.
  std::string_view extract_game();
  /// Where the game begins, or the fault lies.
  std::size_t line() const { return line_; }

 private:
  std::string_view text_;
  const Poll& poll_;
  std::size_t line_ = 1;
  std::string unescaped_;
};

}  // namespace correq
