#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/fractions.h"
#include "base/numbers.h"
#include "base/pacing.h"
#include "base/words.h"
#include "judge/verify/file_errors.h"
#include "judge/verify/mixture.h"

namespace correq {
namespace {

// The parser does not tell its handler where it is, so all copies of this iterator report how far it has
// read.
struct ReportingIterator {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  const char* position;
  const char** last_read;

  reference operator*() const { return *position; }
  ReportingIterator& operator++() {
    *last_read = position++;
    return *this;
  }
  bool operator==(const ReportingIterator& other) const { return position == other.position; }
};

// Builds no document, which would take many times the file's size and lose repeated keys.
class MixtureReader : public nlohmann::json_sax<nlohmann::json> {
 public:
  MixtureReader(std::string_view text, const std::string& source, int players, const Poll& poll)
      : text_(text), players_(players), pacer_(poll), last_read_(text.data()), counted_(text.data()) {
    mixture_.source = source;
  }

  Mixture read() {
    nlohmann::json::sax_parse(ReportingIterator{text_.data(), &last_read_},
                              ReportingIterator{text_.data() + text_.size(), &last_read_}, this);
    return std::move(mixture_);
  }

  bool null() override { return other_scalar("null"); }
  bool boolean(bool value) override { return other_scalar(value ? "true" : "false"); }
  bool binary(binary_t&) override { return other_scalar("binary data"); }
  bool number_integer(number_integer_t value) override { return number(static_cast<double>(value)); }
  bool number_unsigned(number_unsigned_t value) override { return number(static_cast<double>(value)); }

  bool number_float(number_float_t value, const string_t& spelling) override {
    // So many digits leave no slack to speak of, and there may be millions of such numbers.
    const bool is_precise = next_ == Part::kShare && spelling.size() > 15;
    if (wants_probability() && !is_precise) {
      // The library hands it over with the decimal mark of the locale.
      if (const auto written = parse_probability(spelling)) slack() += written->slack;
    }
    return number(value);
  }

  bool string(string_t& text) override {
    const auto written = wants_probability() ? parse_probability(text) : std::nullopt;
    if (!written) return other_scalar("the text " + quote(text));
    slack() += written->slack;
    return number(written->value);
  }

  bool start_object(std::size_t) override {
    if (next_ == Part::kProfile) {
      pacer_.make_room(mixture_.profiles, 1);
      mixture_.profiles.emplace_back().line = line();
      profile().strategies.reserve(players_);
      has_probability_ = has_strategies_ = false;
    } else if (next_ == Part::kStrategy) {
      if (std::ssize(profile().strategies) == players_) fail_strategy_count();
      profile().strategies.emplace_back();
    } else if (next_ != Part::kFile && next_ != Part::kIgnored) {
      unexpected("an object");
    }
    return open();
  }

  bool start_array(std::size_t) override {
    if (next_ == Part::kAction) {
      profile().draws.resize(players_);
      draws().push_back({.infoset = strategy().back().infoset, .line = strategy().back().line});
      strategy().pop_back();
    } else if (next_ != Part::kProfiles && next_ != Part::kStrategies && next_ != Part::kIgnored) {
      unexpected("a list");
    }
    return open();
  }

  bool end_object() override {
    if (open_.back() == Part::kFile && !has_profiles_) fail(R"(the key "profiles" is missing)");
    if (open_.back() == Part::kProfile && !(has_probability_ && has_strategies_)) {
      throw InputError(at_line(
          mixture_.source, mixture_.profiles.back().line,
          fmt::format(R"(the profile lacks the key "{}")", has_probability_ ? "strategies" : "probability")));
    }
    return close();
  }

  bool end_array() override {
    if (open_.back() == Part::kStrategies && std::ssize(profile().strategies) != players_)
      fail_strategy_count();
    if (open_.back() == Part::kAction) {
      draws().back().probabilities = shares_;
      shares_.clear();
    }
    return close();
  }

  bool key(string_t& name) override {
    const auto once = [&](bool& seen, Part part) {
      if (std::exchange(seen, true)) fail(fmt::format(R"(the key "{}" appears twice)", name));
      next_ = part;
    };
    pacer_.advance(name.size() + 1);
    next_ = Part::kIgnored;
    wants_objective_ = open_.back() == Part::kFile && name == "objective";
    if (open_.back() == Part::kFile && name == "profiles") once(has_profiles_, Part::kProfiles);
    if (open_.back() == Part::kProfile && name == "probability") once(has_probability_, Part::kProbability);
    if (open_.back() == Part::kProfile && name == "strategies") once(has_strategies_, Part::kStrategies);
    if (open_.back() == Part::kStrategy) {
      const std::optional<std::int64_t> infoset = parse_integer(trim(name));
      if (!infoset) fail("expected the number of an information set, not " + quote(name));
      strategy().push_back({*infoset, 0, line()});
      next_ = Part::kAction;
    }
    return true;
  }

  bool parse_error(std::size_t read, const std::string&, const nlohmann::json::exception& error) override {
    if (read > text_.size()) fail("the JSON ends too early; the file may have been cut short");
    // The library's wording lies between its own count of lines and its unbounded copy of the input.
    const std::string_view what = error.what();
    const std::size_t dash = what.find(" - ");
    const std::string_view cause = dash == what.npos ? "a number is too large" : what.substr(dash + 3);
    std::string_view rest = text_.substr(static_cast<std::size_t>(last_read_ - text_.data()));
    rest = rest.substr(0, rest.find('\n'));
    if (wants_probability() && rest.starts_with('/'))
      fail(R"(JSON needs quotation marks around a fraction, as in "1/6")");
    fail(fmt::format("not valid JSON at {}: {}", rest.empty() ? "the end of the line" : quote(rest),
                     cause.substr(0, cause.find("; last read"))));
  }

 private:
  // A share is one of the probabilities in the list that may stand for an action.
  enum class Part {
    kFile,
    kProfiles,
    kProfile,
    kProbability,
    kStrategies,
    kStrategy,
    kAction,
    kShare,
    kIgnored
  };

  Index line() {
    line_ += static_cast<Index>(std::count(std::exchange(counted_, last_read_), last_read_, '\n'));
    return line_;
  }

  [[noreturn]] void fail(const std::string& cause) {
    throw InputError(at_line(mixture_.source, line(), cause));
  }

  [[noreturn]] void fail_strategy_count() {
    fail(
        fmt::format(R"("strategies" must list one strategy for each player, and the game has {})", players_));
  }

  [[noreturn]] void unexpected(const std::string& found) {
    constexpr std::array kWanted{R"(an object with the key "profiles")",
                                 "a list of profiles",
                                 R"(a profile: an object with "probability" and "strategies")",
                                 R"(a probability, such as 0.25 or "1/6")",
                                 "a list with a strategy for each player",
                                 R"(a strategy: an object such as {"1": 2})",
                                 "an action's position, counted from 1, or a list of probabilities",
                                 R"(an action's probability, such as 0.25 or "1/6")"};
    fail(fmt::format("expected {}, not {}", kWanted.at(static_cast<std::size_t>(next_)), found));
  }

  Mixture::Profile& profile() { return mixture_.profiles.back(); }
  std::vector<Mixture::Choice>& strategy() { return profile().strategies.back(); }
  std::vector<Mixture::Draw>& draws() { return profile().draws[profile().strategies.size() - 1]; }

  bool wants_probability() const { return next_ == Part::kProbability || next_ == Part::kShare; }
  double& slack() { return next_ == Part::kShare ? draws().back().slack : mixture_.slack; }

  bool other_scalar(const std::string& found) {
    if (next_ != Part::kIgnored) unexpected(found);
    return true;
  }

  bool number(double value) {
    if (wants_objective_ && open_.back() == Part::kFile) mixture_.objective = value;
    if (next_ == Part::kProbability) {
      profile().probability = value;
    } else if (next_ == Part::kShare) {
      pacer_.advance(sizeof value);
      pacer_.push(shares_, value);
    } else if (next_ == Part::kAction && value >= 1 && value < kNone && value == std::floor(value)) {
      strategy().back().action = static_cast<Index>(value);
    } else if (next_ != Part::kIgnored) {
      unexpected(fmt::format("{}", value));
    }
    return true;
  }

  bool open() {
    if (open_.size() == kMaxMixtureNesting) {
      throw LimitError(
          at_line(mixture_.source, line(),
                  fmt::format("the JSON nests deeper than the limit of {}", kMaxMixtureNesting)));
    }
    open_.push_back(next_);
    return expect_item();
  }

  bool close() {
    open_.pop_back();
    return open_.empty() || expect_item();
  }

  // In an object, the next key decides instead.
  bool expect_item() {
    next_ = Part::kIgnored;
    if (open_.back() == Part::kProfiles) next_ = Part::kProfile;
    if (open_.back() == Part::kStrategies) next_ = Part::kStrategy;
    if (open_.back() == Part::kAction) next_ = Part::kShare;
    return true;
  }

  std::string_view text_;
  int players_;
  Pacer pacer_;
  const char* last_read_;
  /// `line_` is the line of this character.
  const char* counted_;
  Index line_ = 1;

  Mixture mixture_;
  std::vector<Part> open_;
  /// What the next value must be.
  Part next_ = Part::kFile;
  bool has_profiles_ = false;
  bool has_probability_ = false;
  bool has_strategies_ = false;
  bool wants_objective_ = false;
  std::vector<double> shares_;
};

}  // namespace

Mixture parse_mixture(std::string_view text, const std::string& source, int players, const Poll& poll) {
  return MixtureReader(text, source, players, poll).read();
}

}  // namespace correq
