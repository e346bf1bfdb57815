#include "games/forms/conditions.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "base/numbers.h"
#include "base/printable.h"
#include "base/rational.h"
#include "base/words.h"
#include "games/forms/expand.h"

namespace correq {
namespace {

constexpr int kMaxParentheses = 16;
constexpr std::size_t kLongestCondition = 120;
constexpr std::size_t kShownAroundAFault = 40;

// Fractions keep `u1 / 3` and `0.1 + 0.2` what they were meant to be.
struct LinearSum {
  Rational constant{};
  std::map<int, Rational> weights{};
  std::vector<double> leaf_values{};

  bool is_constant() const { return weights.empty() && leaf_values.empty(); }
};

bool is_digit_at(std::string_view text, std::size_t at) {
  return at < text.size() && text[at] >= '0' && text[at] <= '9';
}

class ConditionParser {
 public:
  explicit ConditionParser(std::string_view text) : text_(trim(text)) {}

  Condition run() && {
    LinearSum left = sum(0);
    const int sign = relation();
    add(left, sum(0), -1);
    if (take("<") || take(">") || take("=") || take("≤") || take("≥"))
      fail("a condition has one comparison; give two conditions for a range", last_);
    if (take(",")) fail("decimals take a point, and conditions are separated by ';'", last_);
    if (skip_blanks() < text_.size()) fail("expected +, -, * or /, or the end", at_);
    if (left.is_constant()) fail("it compares two numbers, and names no payoff such as u1", 0);
    if (sign < 0) scale(left, -1);

    Condition condition{.text = shortened(),
                        .leaf_values = std::move(left.leaf_values),
                        .least = checked(nearest_double(-left.constant)),
                        .is_equation = sign == 0};
    for (const auto& [player, weight] : left.weights) {
      condition.weights.resize(player + 1);
      condition.weights[player] = checked(nearest_double(weight));
    }
    for (int player = 0; player < std::ssize(condition.weights); ++player)
      condition.fractions.push_back(left.weights[player].get_str());
    condition.fractions.push_back(Rational(-left.constant).get_str());
    for (const double value : condition.leaf_values) checked(value);
    if (condition.leaf_values.empty()) return condition;
    const auto [low, high] = std::ranges::minmax(condition.leaf_values);
    condition.leaf_range = {low, high};
    return condition;
  }

 private:
  [[noreturn]] void fail(std::string_view cause, std::size_t place) const {
    const auto is_inside_a_character = [](char byte) {
      return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
    };
    const auto characters = [&](std::string_view text) {
      return text.size() - std::ranges::count_if(text, is_inside_a_character);
    };
    std::size_t first = place - std::min(place, kShownAroundAFault);
    std::size_t end = std::min(text_.size(), place + kShownAroundAFault);
    while (first > 0 && is_inside_a_character(text_[first])) --first;
    while (end < text_.size() && is_inside_a_character(text_[end])) ++end;
    const std::string before = (first > 0 ? "..." : "") + printable(text_.substr(first, place - first));
    throw InputError(fmt::format("column {}: {}\n  {}{}{}\n  {}^", characters(text_.substr(0, place)) + 1,
                                 cause, before, printable(text_.substr(place, end - place)),
                                 end < text_.size() ? "..." : "", std::string(characters(before), ' ')));
  }

  double checked(double value) const {
    if (!(std::abs(value) <= kMaxPayoff)) fail(fmt::format("its numbers must be at most {}", kMaxPayoff), 0);
    return value + 0.0;
  }

  std::string shortened() const {
    std::string text;
    for (std::size_t at = 0; at < text_.size(); ++at) {
      text += text_[at];
      if (text_[at] != '[' || text_.size() <= kLongestCondition) continue;
      const std::string_view list = text_.substr(at, text_.find(']', at) - at);
      text += fmt::format("{} values", with_commas(std::ranges::count(list, ',') + 1));
      at += list.size() - 1;
    }
    return text;
  }

  std::size_t skip_blanks() {
    for (;; ++at_) {
      if (text_.substr(at_).starts_with("\u00A0")) {
        ++at_;
      } else if (at_ == text_.size() || (text_[at_] != ' ' && text_[at_] != '\t')) {
        return at_;
      }
    }
  }

  bool take(std::string_view token) {
    if (!text_.substr(skip_blanks()).starts_with(token)) return false;
    last_ = std::exchange(at_, at_ + token.size());
    return true;
  }

  // 0 if there is none.
  int take_sign() { return take("+") ? 1 : (take("-") || take("−") ? -1 : 0); }

  int relation() {
    if (take(">=") || take("≥")) return 1;
    if (take("<=") || take("≤")) return -1;
    if (take("=>") || take("=<")) fail("expected >= or <=, with the = last", last_);
    if (take("==") || take("=")) return 0;
    if (take(">") || take("<"))
      fail("a strict comparison has no best equilibrium; write >= or <=, with a margin if need be", last_);
    if (take(",")) fail("decimals take a point", last_);
    fail("expected >=, <= or ==", at_);
  }

  void scale(LinearSum& value, const Rational& factor) const {
    value.constant *= factor;
    for (auto& [player, weight] : value.weights) weight *= factor;
    const bool is_sign = abs(factor) == 1;
    for (double& item : value.leaf_values)
      item = checked(is_sign ? sgn(factor) * item : nearest_double(intended_rational(item) * factor));
  }

  void add(LinearSum& total, const LinearSum& term, int sign) const {
    total.constant += sign * term.constant;
    for (const auto& [player, weight] : term.weights) total.weights[player] += sign * weight;
    if (term.leaf_values.empty()) return;
    if (!total.leaf_values.empty() && total.leaf_values.size() != term.leaf_values.size())
      fail("this list has another length than the one before", list_);
    total.leaf_values.resize(term.leaf_values.size());
    for (std::size_t leaf = 0; leaf < term.leaf_values.size(); ++leaf) {
      double& item = total.leaf_values[leaf];
      const double more = sign * term.leaf_values[leaf];
      item = checked(item == 0 ? more : nearest_double(intended_rational(item) + intended_rational(more)));
    }
  }

  LinearSum sum(int depth) {
    LinearSum total = product(depth);
    while (const int sign = take_sign()) add(total, product(depth), sign);
    return total;
  }

  LinearSum product(int depth) {
    LinearSum value = factor(depth);
    for (;;) {
      const bool divides = take("/");
      const bool is_implied = value.is_constant() && skip_blanks() < text_.size() &&
                              std::string_view("uU([").find(text_[at_]) != std::string_view::npos;
      if (!divides && !is_implied && !take("*")) return value;
      const std::size_t place = skip_blanks();
      LinearSum other = factor(depth);
      if (!other.is_constant() && (divides || !value.is_constant()))
        fail("a condition must be linear, so payoffs can be multiplied and divided only by numbers", place);
      if (divides && other.constant == 0) fail("this divides by 0", place);
      if (!other.is_constant()) std::swap(value, other);
      scale(value, divides ? Rational(1 / other.constant) : other.constant);
    }
  }

  LinearSum factor(int depth) {
    int sign = 1;
    while (const int next = take_sign()) sign *= next;
    LinearSum value = operand(depth);
    if (sign < 0) scale(value, -1);
    return value;
  }

  LinearSum operand(int depth) {
    if (take("(")) {
      if (depth == kMaxParentheses) fail(fmt::format("parentheses may be {} deep", kMaxParentheses), last_);
      LinearSum inner = sum(depth + 1);
      if (!take(")")) fail("expected ')'", at_);
      return inner;
    }
    if (take("[")) return list();
    if (!take("u") && !take("U")) return {constant()};
    while (is_digit_at(text_, at_)) ++at_;
    const std::int64_t player = parse_integer(text_.substr(last_ + 1, at_ - last_ - 1)).value_or(0);
    if (player < 1 || player > kMaxPlayers)
      fail(fmt::format("expected a payoff from u1 to u{}", kMaxPlayers), last_);
    return {.weights = {{static_cast<int>(player) - 1, 1}}};
  }

  // The terms of a fraction that a result has printed may have more digits than a double.
  Rational constant() {
    const std::size_t first = skip_blanks();
    const double value = number("expected a number, or a payoff such as u1");
    const std::string digits(text_.substr(first, at_ - first));
    return digits.find_first_not_of("0123456789") == std::string::npos ? Rational(mpz_class(digits, 10))
                                                                       : intended_rational(value);
  }

  LinearSum list() {
    list_ = last_;
    LinearSum value;
    do {
      const int sign = take_sign();
      value.leaf_values.push_back((sign < 0 ? -1 : 1) * number("expected a number for each leaf"));
    } while (take(","));
    if (!take("]")) fail("expected ',' or ']'", at_);
    return value;
  }

  double number(std::string_view expectation) {
    const std::size_t first = skip_blanks();
    at_ = std::min(text_.find_first_not_of("0123456789._", first), text_.size());
    if (at_ > first && at_ + 1 < text_.size() && (text_[at_] == 'e' || text_[at_] == 'E')) {
      at_ += text_[at_ + 1] == '+' || text_[at_ + 1] == '-' ? 2 : 1;
      while (is_digit_at(text_, at_)) ++at_;
    }
    const std::optional<double> value = parse_number(text_.substr(first, at_ - first));
    if (!value) fail(expectation, first);
    return *value;
  }

  std::string_view text_;
  std::size_t at_ = 0;
  /// Where the last token, and the last list, began.
  std::size_t last_ = 0;
  std::size_t list_ = 0;
};

}  // namespace

double Condition::unit() const {
  double largest = 0;
  for (const double weight : weights) largest = std::max(largest, std::abs(weight));
  return largest > 0 ? largest : 1;
}

Condition parse_condition(std::string_view text) { return ConditionParser(text).run(); }

std::vector<std::string> split_conditions(std::string_view text) {
  std::vector<std::string> parts;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find_first_of(";\n", start), text.size());
    if (const std::string_view part = trim(text.substr(start, end - start)); !part.empty())
      parts.emplace_back(part);
    start = end + 1;
  }
  return parts;
}

}  // namespace correq
