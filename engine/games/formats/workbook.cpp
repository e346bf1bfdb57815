#include "games/formats/workbook.h"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <optional>

#include "base/pacing.h"
#include "base/text_file.h"
#include "base/words.h"
#include "correq/errors.h"

namespace correq {
namespace {

constexpr std::size_t kAbsent = std::string_view::npos;

struct Entity {
  char32_t code = 0;
  std::size_t length = 0;
};

// `text` starts with an ampersand.
std::optional<Entity> read_entity(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, char32_t>, 5> kNamed{
      {{"&amp;", '&'}, {"&lt;", '<'}, {"&gt;", '>'}, {"&quot;", '"'}, {"&apos;", '\''}}};
  for (const auto& [name, code] : kNamed) {
    if (text.starts_with(name)) return Entity{code, name.size()};
  }
  const std::size_t end = text.substr(0, 16).find(';');
  if (!text.starts_with("&#") || end == kAbsent) return std::nullopt;
  const bool is_hex = text[2] == 'x' || text[2] == 'X';
  const std::string_view digits = text.substr(0, end).substr(is_hex ? 3 : 2);
  std::uint32_t code = 0;
  const auto [last, error] =
      std::from_chars(digits.data(), digits.data() + digits.size(), code, is_hex ? 16 : 10);
  if (error != std::errc{} || last != digits.data() + digits.size() || code == 0) return std::nullopt;
  return Entity{code, end + 1};
}

// Empty if there is nothing to undo, or if a bare `<` or `&` shows that the text was never escaped.
std::optional<std::string> unescape(std::string_view text, Pacer& pacer) {
  if (pacer.find(text, "&") == kAbsent || pacer.find(text, "<") != kAbsent) return std::nullopt;
  // Then they close the labels, and an escaped one is part of a label.
  const bool has_bare_quotes = pacer.find(text, "\"") != kAbsent;
  std::string plain;
  plain.reserve(text.size());
  while (!text.empty()) {
    pacer.advance(1);
    if (text[0] != '&') {
      plain += text[0];
      text.remove_prefix(1);
      continue;
    }
    const std::optional<Entity> entity = read_entity(text);
    if (!entity) return std::nullopt;
    if (entity->code == '"' && has_bare_quotes && !plain.ends_with('\\')) plain += '\\';
    // A line break would shift the lines that messages name.
    if (entity->code != '\r') append_utf8(plain, entity->code == '\n' ? U' ' : entity->code);
    text.remove_prefix(entity->length);
  }
  return plain;
}

// The position of `<efgfile` or `<nfgfile`, outside comments.
std::size_t find_game_tag(std::string_view text, Pacer& pacer) {
  for (std::size_t at = pacer.find(text, "<"); at != kAbsent; at = pacer.find(text, "<", at + 1)) {
    pacer.advance(1);
    const std::string_view rest = text.substr(at);
    if (rest.starts_with("<efgfile") || rest.starts_with("<nfgfile")) return at;
    if (rest.starts_with("<!--")) at = std::min(pacer.find(text, "-->", at), text.size());
  }
  return kAbsent;
}

}  // namespace

bool starts_like_a_workbook(std::string_view text) {
  constexpr std::array<std::string_view, 6> kStarts{
      "<?xml", "<!--", "<gambit:", "<game>", "<efgfile", "<nfgfile"};
  const std::string_view start = trim(text.substr(0, Pacer::kStride));
  return std::ranges::any_of(kStarts, [&](std::string_view tag) { return start.starts_with(tag); });
}

std::string_view Workbook::extract_game() {
  Pacer pacer(poll_);
  const std::size_t tag = find_game_tag(text_, pacer);
  if (tag == kAbsent) throw InputError("this XML is not a Gambit workbook: it has no <efgfile> or <nfgfile>");
  const std::string closing = fmt::format("</{}", text_.substr(tag + 1, 7));
  const std::size_t start = std::min(pacer.find(text_, ">", tag), text_.size() - 1) + 1;
  line_ = pacer.line_after(text_.substr(0, start));
  const std::size_t end = pacer.find(text_, closing, start);
  if (end == kAbsent) {
    throw InputError(
        fmt::format("the game that starts here has no {}>; the file may have been cut short", closing));
  }
  if (const std::size_t second = find_game_tag(text_.substr(end), pacer); second != kAbsent) {
    line_ = pacer.line_after(text_.substr(0, end + second));
    throw InputError("the workbook holds a second game");
  }

  const std::string_view game = text_.substr(start, end - start);
  constexpr std::string_view kVerbatim = "<![CDATA[";
  if (const std::string_view inner = trim(game); inner.starts_with(kVerbatim) && inner.ends_with("]]>")) {
    line_ += pacer.line_after({game.data(), inner.data()}) - 1;
    return inner.substr(kVerbatim.size(), inner.size() - kVerbatim.size() - 3);
  }
  std::optional<std::string> plain = unescape(game, pacer);
  if (!plain) return game;
  unescaped_ = std::move(*plain);
  return unescaped_;
}

}  // namespace correq
