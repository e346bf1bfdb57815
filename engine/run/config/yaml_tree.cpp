#include "run/config/yaml_tree.h"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/node/node.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <sstream>
#include <utility>

#include "base/numbers.h"
#include "base/words.h"
#include "run/config/context.h"
#include "run/config/yaml_scan.h"

namespace correq {
namespace {

// Built from parser events, so that a limit stops the parser at once.
class YamlTreeBuilder final : public YAML::EventHandler {
 public:
  using Kind = YamlValue::Kind;
  using Mark = const YAML::Mark&;
  using Anchor = YAML::anchor_t;

  explicit YamlTreeBuilder(std::string_view source) : source_(source) {}

  YamlValue take() { return std::move(root_); }

  // After a stray comma, the parser would report empty documents at the same place for ever.
  void OnDocumentStart(Mark mark) override {
    if (std::exchange(document_start_, mark.pos) == mark.pos) refuse_line(mark.line + 1, "stray punctuation");
    anchored_.clear();
  }
  void OnDocumentEnd() override {}

  // The mark of a missing value is that of whatever follows it.
  void OnNull(Mark mark, Anchor anchor) override {
    const std::string_view rest = source_.substr(std::min<std::size_t>(mark.pos, source_.size()));
    const std::string word = lowercase(rest.substr(0, rest.find_first_of(" \n,]}")));
    begin({word == "null" || word == "~" ? Kind::kNull : Kind::kBlank, mark.line + 1}, "", anchor);
    end();
  }
  void OnScalar(Mark mark, const std::string& tag, Anchor anchor, const std::string& text) override {
    if (text.size() > kMaxYamlValueBytes) {
      exceed(mark.line + 1, fmt::format("{} bytes in a value", with_commas(kMaxYamlValueBytes)));
    }
    begin({Kind::kText, mark.line + 1, text}, tag, anchor);
    end();
  }
  void OnAlias(Mark mark, Anchor anchor) override {
    const auto found = anchored_.find(anchor);
    if (found == anchored_.end()) refuse_line(mark.line + 1, "an alias may not stand inside its own anchor");
    copy(found->second, mark.line + 1);
  }
  void OnSequenceStart(Mark mark, const std::string& tag, Anchor anchor, YAML::EmitterStyle::value) override {
    begin({Kind::kList, mark.line + 1}, tag, anchor);
  }
  void OnMapStart(Mark mark, const std::string& tag, Anchor anchor, YAML::EmitterStyle::value) override {
    begin({Kind::kMap, mark.line + 1}, tag, anchor);
  }
  void OnSequenceEnd() override { end(); }
  void OnMapEnd() override { end(); }

 private:
  [[noreturn]] static void exceed(int line, const std::string& limit) {
    throw LimitError(fmt::format("{}: beyond the limit of {}", line_label(line), limit));
  }

  void begin(YamlValue value, const std::string& tag, Anchor anchor) {
    if (tag.size() > 1 && !tag.starts_with("tag:yaml.org,")) {
      refuse_line(value.line, quote(tag) + " would be a YAML tag; put the value in quotes");
    }
    if (++count_ > kMaxYamlValues) {
      exceed(value.line, with_commas(kMaxYamlValues) + " keys and values, with aliases expanded");
    }
    if (open_.size() >= kMaxYamlDepth && (value.kind == Kind::kList || value.kind == Kind::kMap)) {
      exceed(value.line, fmt::format("{} levels of nesting", kMaxYamlDepth));
    }
    if (open_.empty() && root_.kind != Kind::kBlank && value.kind != Kind::kBlank) {
      refuse_line(value.line,
                  "a second YAML document starts here; check for '---' and for uneven indentation");
    }
    open_.emplace_back(std::move(value), anchor);
  }

  void end() {
    auto [value, anchor] = std::move(open_.back());
    open_.pop_back();
    if (anchor != YAML::NullAnchor) anchored_[anchor] = value;
    if (!open_.empty()) {
      open_.back().first.items.push_back(std::move(value));
    } else if (value.kind != Kind::kBlank) {
      root_ = std::move(value);
    }
  }

  void copy(const YamlValue& value, int line) {
    begin({value.kind, line, value.text}, "", YAML::NullAnchor);
    for (const YamlValue& item : value.items) copy(item, line);
    end();
  }

  std::string_view source_;
  YamlValue root_;
  std::vector<std::pair<YamlValue, Anchor>> open_;
  std::map<Anchor, YamlValue> anchored_;
  std::size_t count_ = 0;
  int document_start_ = -1;
};

[[noreturn]] void refuse_syntax(const YAML::Exception& error, std::string_view source) {
  const std::string& message = error.msg;
  if (message == YAML::ErrorMsg::MAP_VALUE || message == YAML::ErrorMsg::END_OF_MAP) {
    refuse_line(
        error.mark.line + 1,
        "expected one 'key: value' on each line; check the indentation and the colons, here and above");
  }
  if (message.starts_with(YAML::ErrorMsg::INVALID_ESCAPE) || message == YAML::ErrorMsg::INVALID_HEX) {
    // The parser has read on by the escape's length, perhaps into the next line.
    const std::string_view before = source.substr(0, source.rfind('\\', error.mark.pos - 1));
    refuse_line(1 + static_cast<int>(std::ranges::count(before, '\n')),
                "a backslash starts an escape inside double quotes; use single quotes");
  }
  if (message == YAML::ErrorMsg::UNKNOWN_TOKEN) {
    const std::string_view rest = source.substr(std::min<std::size_t>(error.mark.pos, source.size()));
    refuse_line(error.mark.line + 1,
                "no key or unquoted value can start like " + quote(rest.substr(0, rest.find('\n'))));
  }
  refuse_line(error.mark.line + 1, "invalid YAML: " + message);
}

}  // namespace

YamlValue parse_yaml(std::string_view text) {
  const std::string source = scan_yaml(text);
  std::istringstream stream(source);
  YamlTreeBuilder builder(source);
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    refuse_syntax(error, source);
  }
  return builder.take();
}

}  // namespace correq
