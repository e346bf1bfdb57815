// The kinds of value that options take. Each has `syntax`, `text`, and `parse`, which throws InputError with
// what the value must be.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "base/names.h"
#include "base/numbers.h"
#include "base/words.h"
#include "correq/options.h"
#include "games/catalog/registry.h"
#include "games/formats/load_game.h"
#include "games/forms/expand.h"
#include "games/forms/objective.h"
#include "run/config/units.h"
#include "solvers/regret/rules/rule.h"

namespace correq::option_kinds {

inline std::string choice_word(std::string_view text) {
  std::string word = lowercase(trim(text));
  // Tools that write YAML turn yes and no into these.
  if (word == "true" || word == "on") word = "yes";
  if (word == "false" || word == "off") word = "no";
  return word;
}

template <class Enum>
struct Choice {
  static std::vector<std::string> words() {
    const auto names = names_of(Enum{});
    return {names.begin(), names.end()};
  }
  static std::string syntax() { return join(words(), "|"); }
  static Enum parse(std::string_view text) {
    if (const std::optional<Enum> known = find_named<Enum>(choice_word(text))) return *known;
    throw InputError(unknown_choice("value", text, words()));
  }
  static std::string text(Enum value) { return name_of(value); }
};

[[noreturn]] inline void refuse_value(std::string_view text, std::string_view expected) {
  throw InputError(fmt::format("expected {}, not {}", expected, quote(text)));
}

template <class Integer, Integer kLargest>
struct Count {
  static std::string syntax() { return "N"; }
  static Integer parse(std::string_view text) {
    const std::int64_t count = parse_integer(trim(text)).value_or(0);
    if (count < 1 || count > kLargest)
      refuse_value(text, "a whole number from 1 to " + with_commas(kLargest));
    return static_cast<Integer>(count);
  }
  static std::string text(Integer count) { return std::to_string(count); }
};

struct Tolerance {
  static std::string syntax() { return "X"; }
  static double parse(std::string_view text) {
    const double value = parse_number(trim(text)).value_or(-1);
    if (value < 0) refuse_value(text, "a finite number that is not negative, such as 1e-4");
    return std::abs(value);
  }
  static std::string text(double value) { return fmt::format("{}", value); }
};

struct Amount {
  static std::string syntax() { return "X"; }
  static double parse(std::string_view text) {
    const double value = parse_number(trim(text)).value_or(HUGE_VAL);
    if (std::abs(value) > kMaxPayoff) refuse_value(text, "a number, such as 0.01 or -0.5");
    return value + 0.0;
  }
  static std::string text(double value) { return fmt::format("{}", value); }
};

struct StrategyWeights {
  static std::string syntax() { return "none|W,...;W,..."; }
  static ByStrategy parse(std::string_view text) {
    if (lowercase(trim(text)) == "none") return {};
    ByStrategy lists(1);
    for (std::size_t start = 0; start <= text.size();) {
      const std::size_t end = std::min(text.find_first_of(",;", start), text.size());
      const double weight = parse_number(trim(text.substr(start, end - start))).value_or(0);
      if (weight < 1e-12 || weight > 1e12)
        refuse_value(text,
                     "for each player, a number from 1e-12 to 1e12 for each strategy, such as 1,2;1,1,3");
      lists.back().push_back(weight);
      if (end < text.size() && text[end] == ';') lists.emplace_back();
      start = end + 1;
    }
    return lists;
  }
  static std::string text(const ByStrategy& lists) {
    std::vector<std::string> parts(lists.size());
    std::ranges::transform(lists, parts.begin(), [](const auto& list) { return join_numbers(list, ","); });
    return lists.empty() ? "none" : join(parts, ";");
  }
};

struct Conditions {
  static std::string syntax() { return "none|CONDITION;..."; }
  static std::vector<std::string> parse(std::string_view text) {
    if (lowercase(trim(text)) == "none") return {};
    std::vector<std::string> conditions = split_conditions(text);
    if (conditions.empty()) refuse_value(text, "a condition such as u2>=1.9, or none");
    if (conditions.size() > kMaxConditions)
      throw LimitError(fmt::format("there may be {} conditions, not {}", kMaxConditions, conditions.size()));
    for (const std::string& condition : conditions) parse_condition(condition);
    return conditions;
  }
  static std::string text(const std::vector<std::string>& conditions) {
    return conditions.empty() ? "none" : join(conditions, "; ");
  }
};

struct Players {
  static std::string syntax() { return "none|I,J,..."; }
  static std::vector<int> parse(std::string_view text) {
    std::string_view list = trim(text);
    if (list.starts_with('[') && list.ends_with(']')) list = trim(list.substr(1, list.size() - 2));
    std::vector<int> players;
    if (lowercase(list) == "none" || trim(text) == "[]") return players;
    for (std::size_t start = 0; start <= list.size();) {
      const std::size_t end = std::min(list.find(',', start), list.size());
      const std::int64_t number = parse_integer(trim(list.substr(start, end - start))).value_or(0);
      if (number < 1 || number > kMaxPlayers)
        refuse_value(text, fmt::format("players' numbers from 1 to {}, such as 1 or 1,3", kMaxPlayers));
      if (std::ranges::count(players, number) > 0)
        throw InputError(fmt::format("player {} is named twice", number));
      players.push_back(static_cast<int>(number));
      start = end + 1;
    }
    std::ranges::sort(players);
    return players;
  }
  static std::string text(const std::vector<int>& players) {
    return players.empty() ? "none" : fmt::format("{}", fmt::join(players, ","));
  }
};

// An empty list is a slip, where `none` is a choice.
struct TeamMembers : Players {
  static std::vector<int> parse(std::string_view text) {
    std::vector<int> members = Players::parse(text);
    if (members.empty() && lowercase(trim(text)) != "none")
      refuse_value(text, "at least one player, or none for no team");
    return members;
  }
};

// `cce` is another spelling of `nfcce`.
struct ConceptName : Choice<Concept> {
  static std::string syntax() { return Choice::syntax() + "|cce"; }
  static Concept parse(std::string_view text) {
    return choice_word(text) == "cce" ? Concept::kCce : Choice::parse(text);
  }
};

struct Duration {
  static constexpr double kTenYears = 3650 * 86400.0;

  static std::string syntax() { return "TIME"; }
  static double parse(std::string_view text) {
    const double seconds = parse_duration(text).value_or(0);
    if (seconds <= 0 || seconds > kTenYears) {
      refuse_value(text, "a time above 0 and up to 3650d, such as 90s, 15m or 12h");
    }
    return seconds;
  }
  static std::string text(double seconds) { return duration_text(seconds); }
};

struct Size {
  static std::string syntax() { return "SIZE"; }
  static std::uint64_t parse(std::string_view text) {
    const std::uint64_t bytes = parse_size(text).value_or(0);
    if (bytes == 0) refuse_value(text, "a size above 0, such as 512MiB or 16GiB");
    return bytes;
  }
  static std::string text(std::uint64_t bytes) { return size_text(bytes); }
};

// Several members of Options can hold an objective. Two weights go where they always have.
struct Objective {
  static constexpr std::string_view kColumn = "column:";

  static void set(Options& options, std::string_view text) {
    const std::string word = lowercase(trim(text));
    const bool is_welfare = word == "welfare";
    std::vector<double> weights;
    const std::optional<Selection> selection = find_named<Selection>(word);
    const bool is_column = word.starts_with(kColumn) && word.size() > kColumn.size();
    const bool is_maxmin = word == "maxmin" || word == "max-min" || word == "maximin";
    if (!selection && !is_column && !is_maxmin && word != "auto")
      weights = is_welfare ? std::vector{1.0, 1.0} : parse(text);
    options.selection = selection.value_or(Selection::kOff);
    options.objective_column = is_column ? trim(trim(text).substr(kColumn.size())) : "";
    options.welfare = is_welfare;
    options.maxmin = is_maxmin;
    options.objective =
        weights.size() == 2 ? std::optional(std::array{weights[0], weights[1]}) : std::nullopt;
    options.weights = weights.size() == 2 ? std::vector<double>() : weights;
  }

  static std::string get(const Options& options) {
    if (options.selection != Selection::kOff) return name_of(options.selection);
    if (!options.objective_column.empty()) return std::string(kColumn) + options.objective_column;
    if (options.maxmin) return "maxmin";
    if (options.welfare) return "welfare";
    if (!options.weights.empty()) return join_numbers(options.weights, ",");
    return options.objective ? join_numbers(*options.objective, ",") : "none";
  }

  static std::vector<double> parse(std::string_view text) {
    std::string_view list = trim(text);
    if (list.starts_with('[') && list.ends_with(']')) list = list.substr(1, list.size() - 2);
    std::vector<double> weights;
    for (std::size_t start = 0; start <= list.size();) {
      const std::size_t end = std::min(list.find(',', start), list.size());
      const std::optional<double> weight = parse_number(trim(list.substr(start, end - start)));
      if (!weight)
        refuse_value(
            text,
            "none, welfare, maxmin, entropy, gini, column:NAME or a weight for each player, such as 1,0.5");
      if (std::abs(*weight) > 1e12) refuse_value(text, "weights from -1e12 to 1e12");
      weights.push_back(*weight);
      start = end + 1;
    }
    if (weights.size() > kMaxPlayers)
      refuse_value(text, fmt::format("weights for at most {} players", kMaxPlayers));
    return weights;
  }
};

struct Switch {
  static std::string syntax() { return "yes|no"; }
  static bool parse(std::string_view text) {
    const std::string word = choice_word(text);
    if (word != "yes" && word != "no") throw InputError(unknown_choice("value", text, {"yes", "no"}));
    return word == "yes";
  }
  static std::string text(bool is_on) { return is_on ? "yes" : "no"; }
};

// Either word unsets any such option; kUnset is the one that describes this option best.
enum class Unset { kAuto, kNone };

template <class Kind, Unset kUnset>
struct OrUnset {
  using Value = std::optional<decltype(Kind::parse(""))>;

  static std::string syntax() { return text({}) + "|" + Kind::syntax(); }
  static Value parse(std::string_view text) {
    const std::string word = lowercase(trim(text));
    return word == "auto" || word == "none" ? Value() : Kind::parse(text);
  }
  static std::string text(const Value& value) {
    return value ? Kind::text(*value) : kUnset == Unset::kAuto ? "auto" : "none";
  }
};

struct Folder {
  static std::string syntax() { return "DIR"; }
  static std::filesystem::path parse(std::string_view text) {
    // An empty value is usually a script's unset variable, and would silently save nothing.
    if (text.empty() || text.find('\0') != std::string_view::npos) refuse_value(text, "a folder's path");
    return text;
  }
  static std::string text(const std::filesystem::path& path) { return path; }
};

struct StartFolder : Folder {
  static std::string syntax() { return "none|previous|DIR"; }
  static std::filesystem::path parse(std::string_view text) {
    return text == "none" ? "" : Folder::parse(text);
  }
  static std::string text(const std::filesystem::path& path) { return path.empty() ? "none" : path.string(); }
};

struct RuleName {
  static std::vector<std::string> words() {
    std::vector<std::string> names{"auto"};
    for (const Rule& rule : all_rules()) names.emplace_back(rule.name);
    return names;
  }
  static std::string syntax() { return "auto|RULE"; }
  static std::string parse(std::string_view text) {
    std::string name = lowercase(trim(text));
    if (std::ranges::count(words(), name) == 0) throw InputError(unknown_choice("rule", text, words()));
    return name;
  }
  static std::string text(const std::string& name) { return name; }
};

struct GameName {
  static std::string syntax() { return "GAME"; }
  static std::string parse(std::string_view text) {
    if (text.find('\0') != std::string_view::npos) refuse_value(text, "a path or a built-in game");
    std::string game(trim(text));
    if (!is_game_file(game)) make_builtin_game(game);
    return game;
  }
  static std::string text(const std::string& game) { return game; }
};

}  // namespace correq::option_kinds
