#include "games/formats/scanner.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "base/fractions.h"
#include "base/numbers.h"
#include "base/words.h"

namespace correq {
namespace {

// Text pasted from a page or a word processor has no-break spaces between its tokens.
std::size_t space_length(std::string_view text) {
  if (text[0] == ' ' || (text[0] >= '\t' && text[0] <= '\r')) return 1;
  return text.starts_with("\xC2\xA0") ? 2 : 0;
}

bool is_mark(char byte) { return byte == '"' || byte == '{' || byte == '}' || byte == ','; }

}  // namespace

void check_number_length(std::string_view text) {
  if (text.size() > kMaxNumberLength)
    throw LimitError(
        fmt::format("a number is longer than the limit of {} characters", with_commas(kMaxNumberLength)));
}

bool Scanner::skip_space() {
  while (at_ < text_.size()) {
    const std::size_t length = space_length(rest());
    if (length == 0) return true;
    at_ += length;
    pacer_.advance(length);
  }
  return false;
}

void Scanner::blame_next() {
  if (skip_space()) token_ = at_;
}

bool Scanner::accept(char mark) {
  if (!next_is(mark)) return false;
  token_ = at_++;
  pacer_.advance(1);
  return true;
}

void Scanner::expect(char mark, std::string_view what) {
  if (accept(mark)) return;
  word();
  unexpected(what);
}

std::string_view Scanner::word() {
  token_ = skip_space() ? at_ : text_.size();
  const std::size_t end = std::min(text_.size(), at_ + kMaxNumberLength + 1);
  while (at_ < end && !is_mark(text_[at_]) && space_length(rest()) == 0) ++at_;
  pacer_.advance(at_ - token_);
  return last_token();
}

std::string Scanner::quoted(std::string_view what) {
  expect('"', what);
  std::string text;
  for (std::size_t start = at_; at_ < text_.size(); ++at_, pacer_.advance(1)) {
    if (text_[at_] == '"') return std::move(text.append(text_.substr(start, at_++ - start)));
    if (text_[at_] == '\\' && (rest().starts_with("\\\"") || rest().starts_with("\\\\"))) {
      text.append(text_.substr(start, at_ - start));
      start = ++at_;
    }
  }
  throw InputError("this quotation mark is never closed");
}

std::int64_t Scanner::integer(std::string_view what) {
  const std::string_view text = word();
  std::int64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size()) unexpected(what);
  return value;
}

WrittenNumber Scanner::number(std::string_view what) {
  check_number_length(word());
  const std::optional<double> value = parse_rational(last_token());
  if (!value) unexpected(what);
  return {*value, last_token()};
}

WrittenNumber Scanner::payoff() {
  const WrittenNumber written = number("a payoff, such as -2.5, 1e6 or 3/8");
  check_payoff(written.value);
  return written;
}

void Scanner::payoffs_until_brace(std::span<WrittenNumber> payoffs) {
  const auto count = [&] {
    return fmt::format("{} payoff{}", payoffs.size(), payoffs.size() == 1 ? "" : "s");
  };
  for (WrittenNumber& value : payoffs) {
    if (accept('}')) throw InputError(fmt::format("an outcome needs {}, one for each player", count()));
    value = payoff();
    accept(',');
  }
  if (!accept('}')) expect('}', "'}' after the outcome's " + count());
}

void Scanner::unexpected(std::string_view what) {
  if (token_ == text_.size()) throw InputError(fmt::format("the file ends early: expected {}", what));
  const std::string_view found = token_ < at_ ? last_token() : rest().substr(0, rest().find('\n'));
  throw InputError(fmt::format("expected {}, found {}", what, quote(found)));
}

std::string Scanner::where() {
  // The end of the file counts as its last line of text.
  const std::size_t last = text_.find_last_not_of(" \t\n");
  const std::string_view before = text_.substr(0, std::min(token_, last));
  return fmt::format("{}: line {}", source_, first_line_ - 1 + pacer_.line_after(before));
}

}  // namespace correq
