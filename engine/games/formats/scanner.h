#pragma once

#include <span>
#include <string>
#include <string_view>

#include "base/pacing.h"
#include "games/formats/tree_builder.h"

namespace correq {

/// Any double written out in full has fewer characters. Exact arithmetic on far longer ones fills the memory.
inline constexpr std::size_t kMaxNumberLength = 10'000;

/// Throws LimitError past that.
void check_number_length(std::string_view text);

/// Reads the tokens that .efg and .nfg files share. Each `what` words the InputError for a wrong token, and
/// whoever catches that error puts `where()` in front of it.
class Scanner {
 public:
  /// Both texts and the poll must outlive the scanner.
  Scanner(std::string_view text, std::string_view source, const Poll& poll, std::size_t first_line = 1)
      : text_(text), source_(source), pacer_(poll), first_line_(first_line) {}

  bool at_end() { return !skip_space(); }
  bool next_is(char mark) { return skip_space() && text_[at_] == mark; }
  bool accept(char mark);
  void expect(char mark, std::string_view what);

  /// Empty unless a bare word or a number is next.
  std::string_view word();
  std::string quoted(std::string_view what);
  /// Empty unless a quoted text is next.
  std::string optional_quoted() { return next_is('"') ? quoted({}) : std::string(); }
  std::int64_t integer(std::string_view what);
  WrittenNumber number(std::string_view what);
  WrittenNumber payoff();
  /// Fills in the payoffs of an outcome, each with an optional comma, and reads the closing brace.
  void payoffs_until_brace(std::span<WrittenNumber> payoffs);

  /// Fails at the last token read, or at the next one if nothing was taken.
  [[noreturn]] void unexpected(std::string_view what);

  std::string_view last_token() const { return text_.substr(token_, at_ - token_); }
  std::string_view rest() const { return text_.substr(at_); }
  std::size_t size() const { return text_.size(); }
  std::string_view source() const { return source_; }
  Pacer& pacer() { return pacer_; }

  /// The place that messages name. Reading a token moves it there.
  std::size_t place() const { return token_; }
  void blame(std::size_t place) { token_ = place; }
  /// Moves the place to the next token.
  void blame_next();
  /// `game.efg: line 7`. Counts lines from the start, so it is not for every token.
  std::string where();

 private:
  /// Whether anything follows.
  bool skip_space();

  std::string_view text_;
  std::string_view source_;
  Pacer pacer_;
  std::size_t first_line_;
  std::size_t at_ = 0;
  std::size_t token_ = 0;
};

}  // namespace correq
