#include "run/config/yaml_scan.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "base/words.h"
#include "run/config/context.h"

namespace correq {
namespace {

// The bytes of the blank that `text` starts with, or 0. Text pasted from a page brings no-break spaces.
std::size_t blank_length(std::string_view text) {
  if (text.starts_with(' ') || text.starts_with('\t')) return 1;
  return text.starts_with("\u00A0") ? 2 : 0;
}

// Follows just enough of YAML to know where a quote, a bracket or a comment begins.
class LineScanner {
 public:
  std::string scan(std::string_view line) {
    ++line_;
    for (const char letter : line) {
      if (static_cast<unsigned char>(letter) < 0x20 && letter != '\t') {
        refuse_line(line_, "the line holds the control character " + quote({&letter, 1}));
      }
    }
    clean_.clear();
    in_plain_text_ = false;
    bool indented_by_tab = false;
    for (rest_ = line; !rest_.empty();) {
      std::string blanks;
      while (const std::size_t length = blank_length(rest_.substr(blanks.size()))) {
        blanks += rest_.substr(blanks.size(), length);
        if (clean_.empty() && blanks.back() == '\t') indented_by_tab = open_brackets_.empty();
      }
      rest_.remove_prefix(blanks.size());
      if (rest_.empty() || (rest_[0] == '#' && (clean_.empty() || !blanks.empty()))) break;
      if (indented_by_tab) refuse_line(line_, "the line is indented with a tab; YAML needs spaces");
      const auto width = blanks.size() - std::ranges::count(blanks, '\xC2');
      clean_ += in_plain_text_ ? blanks : std::string(width, ' ');
      const std::size_t length = token_length();
      clean_ += rest_.substr(0, length);
      rest_.remove_prefix(length);
    }
    return clean_;
  }

  void finish() const {
    if (!open_brackets_.empty())
      refuse_line(open_brackets_.back(), "a bracket opens here and is never closed");
  }

 private:
  std::size_t token_length() {
    const char letter = rest_[0];
    const bool in_brackets = !open_brackets_.empty();
    const bool before_blank = rest_.size() == 1 || blank_length(rest_.substr(1)) > 0;
    const auto is_one_of = [&](std::string_view letters) { return letters.find(letter) != letters.npos; };
    if (!in_plain_text_ && is_one_of("\"'")) return quoted_length();
    if (!in_plain_text_ && is_one_of("&!")) return std::min(rest_.find_first_of(" \t,]}"), rest_.size());
    if (is_one_of("[{") && (in_brackets || !in_plain_text_)) {
      open_brackets_.push_back(line_);
      in_plain_text_ = false;
    } else if (in_brackets && is_one_of(",]}")) {
      if (letter != ',') open_brackets_.pop_back();
      in_plain_text_ = false;
    } else if (letter == ':' && (before_blank || (in_brackets && !in_plain_text_))) {
      in_plain_text_ = false;
    } else if (!before_blank || !is_one_of("-?")) {
      in_plain_text_ = true;
    }
    return 1;
  }

  // A doubled single quote reads here as two quoted texts in a row, which comes to the same.
  std::size_t quoted_length() const {
    for (std::size_t at = 1; at < rest_.size(); ++at) {
      if (rest_[at] == rest_[0]) return at + 1;
      if (rest_[at] == '\\' && rest_[0] == '"') ++at;
    }
    refuse_line(line_, fmt::format("unclosed quote: the {} needs its partner on the same line", rest_[0]));
  }

  int line_ = 0;
  std::vector<int> open_brackets_;  // Their lines.
  std::string_view rest_;
  std::string clean_;
  bool in_plain_text_ = false;
};

}  // namespace

std::string scan_yaml(std::string_view text) {
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // The end-of-file mark of some Windows tools.
  LineScanner scanner;
  std::string clean;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    clean += scanner.scan(text.substr(start, end - start)) + '\n';
    start = end + 1;
  }
  scanner.finish();
  return clean;
}

}  // namespace correq
