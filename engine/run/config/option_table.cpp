#include "run/config/option_table.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "base/names.h"
#include "base/numbers.h"
#include "base/words.h"
#include "games/catalog/registry.h"
#include "games/formats/load_game.h"
#include "games/forms/expand.h"
#include "games/forms/objective.h"
#include "run/config/context.h"
#include "run/config/units.h"
#include "solvers/regret/rules/rule.h"

namespace correq {
namespace {

std::string choice_word(std::string_view text) {
  std::string word = lowercase(trim(text));
  // Tools that write YAML turn yes and no into these.
  if (word == "true" || word == "on") word = "yes";
  if (word == "false" || word == "off") word = "no";
  return word;
}

// Each kind of value has `parse`, which throws InputError with what the value must be, and `text`.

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

[[noreturn]] void refuse_value(std::string_view text, std::string_view expected) {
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

enum class OnResume { kFixed, kNewValue };

template <auto kMember, class Kind>
OptionSpec option(std::string key, OnResume on_resume, std::string help) {
  return {std::move(key),
          Kind::syntax(),
          std::move(help),
          on_resume == OnResume::kNewValue,
          [](Options& options, std::string_view text) { options.*kMember = Kind::parse(text); },
          [](const Options& options) { return Kind::text(options.*kMember); }};
}

void check_table_options(const Options& options) {
  const bool selects = options.selection != Selection::kOff;
  if (!selects && (options.epsilon_price != 0 || !options.prior.empty() || !options.repeats.empty()))
    throw InputError("prior, repeats and epsilon_price go with objective entropy or gini");
  if (!selects) return;
  if (options.method == Method::kRegret || options.method == Method::kLottery ||
      options.preset != Preset::kAuto || find_rule(options.rule) != nullptr ||
      options.precision == Precision::kF32) {
    throw InputError(
        fmt::format("objective {} needs method auto or lp, with no rule, preset or precision f32",
                    Objective::get(options)));
  }
}

void check_goal_options(const Options& options) {
  if (options.start == kPreviousRun && options.out.empty())
    throw InputError("start previous is for a sweep with a folder: give out");
  if (options.maxmin && (options.welfare || !options.weights.empty() || options.objective))
    throw InputError("objective maxmin cannot go with weights");
  for (const char* key : {"require", "committed", "epsilon"}) {
    if (options.method == Method::kLottery && get_option(options, key) != find_option(key).default_text())
      throw InputError(fmt::format("{} needs method auto, lp or regret", key));
  }
  if (options.method == Method::kLottery && options.maxmin)
    throw InputError("objective maxmin needs method auto, lp or regret");
  const Rule* const rule =
      find_rule(options.preset == Preset::kCfrPlus ? cfr_plus_rule().name : options.rule);
  if (rule != nullptr && rule->matches_multipliers() && !options.require.empty())
    throw InputError(fmt::format("{} finds any equilibrium, so it cannot go with require", rule->name));
}

void check_team_options(const Options& options) {
  if (options.team.empty()) return;
  for (const char* key : {"objective", "concept", "require", "committed", "epsilon", "gain_tolerance",
                          "preset", "rule", "start"}) {
    if (get_option(options, key) != find_option(key).default_text())
      throw InputError(
          fmt::format("team cannot go with {}, which is for equilibria that a mediator recommends", key));
  }
  if (options.method == Method::kLp) throw InputError("team needs method auto, regret or lottery");
  if (options.average == Average::kNo)
    throw InputError("team returns an average, so it cannot go with average no");
}

}  // namespace

const std::vector<OptionSpec>& option_table() {
  using enum OnResume;
  using enum Unset;
  static const std::vector<OptionSpec> table{
      option<&Options::game, GameName>(
          "game", kFixed, "A .efg, .nfg, .gbt or .csv file, or a built-in game such as goofspiel(ranks=5)."),
      option<&Options::remember, Switch>(
          "remember", kFixed,
          "Refine the information sets by each player's own past, in place of refusing imperfect recall."),
      option<&Options::solution_concept, ConceptName>(
          "concept", kFixed, "The kind of equilibrium. On a table, ce is efce; cce is always nfcce."),
      {"objective", "none|welfare|maxmin|entropy|gini|column:NAME|W1,...,Wn",
       "Maximise W1 u1 + ... + Wn un over all equilibria, with a weight for each player; welfare is all "
       "ones, and maxmin is the least payoff. On a table, entropy and gini choose the most even one, and "
       "column: takes a further column of "
       "its CSV file.",
       false, Objective::set, Objective::get},
      option<&Options::require, Conditions>(
          "require", kFixed, "Linear conditions on the expected payoffs, such as u2>=1.9 or u1-u2<=3."),
      option<&Options::committed, Players>("committed", kFixed, "The players who cannot disobey."),
      option<&Options::team, TeamMembers>(
          "team", kFixed,
          "These players share one lottery and maximise the sum of their payoffs, against all others."),
      option<&Options::epsilon, Amount>("epsilon", kFixed,
                                        "What each trigger may gain, in payoff units. It may be negative."),
      option<&Options::epsilon_price, Tolerance>(
          "epsilon_price", kFixed,
          "With entropy or gini: what the objective loses for each unit of the largest gain."),
      option<&Options::prior, StrategyWeights>(
          "prior", kFixed, "With entropy or gini: a weight for each strategy of each player."),
      option<&Options::repeats, StrategyWeights>(
          "repeats", kFixed, "With entropy or gini: how many copies of itself each strategy stands for."),
      option<&Options::method, Choice<Method>>("method", kFixed,
                                               "Regret minimisation on a tape, a linear program, or a "
                                               "lottery with no tape; auto chooses by the game."),
      option<&Options::preset, Choice<Preset>>(
          "preset", kFixed, "The variant of regret minimisation; cfr+ is the published method."),
      option<&Options::rule, RuleName>("rule", kFixed,
                                       "The learning rule to start with, such as forgetting or predictive."),
      option<&Options::tolerance, OrUnset<Tolerance, kAuto>>(
          "tolerance", kNewValue,
          "The largest gain of one trigger to accept, in payoff units; auto is 1e-6 of each player's stake."),
      option<&Options::gain_tolerance, OrUnset<Tolerance, kAuto>>(
          "gain_tolerance", kNewValue,
          "The largest whole gain of a player to accept, in payoff units; alone, it is the tolerance too."),
      option<&Options::max_iterations, OrUnset<Count<std::int64_t, 1'000'000'000'000'000'000>, kNone>>(
          "max_iterations", kNewValue, "Stop at this iteration, counted from the run's first."),
      option<&Options::time_limit, OrUnset<Duration, kNone>>("time_limit", kNewValue,
                                                             "Stop, with the work saved, within this time."),
      option<&Options::threads, OrUnset<Count<int, 1024>, kAuto>>(
          "threads", kNewValue, "The number of threads; auto obeys the affinity mask and cgroup quotas."),
      option<&Options::precision, Choice<Precision>>(
          "precision", kNewValue, "The solver's floating-point type; auto uses f64 where f32 falls short."),
      option<&Options::average, Choice<Average>>(
          "average", kFixed, "Whether to keep the average plan; auto lets the memory limit choose."),
      option<&Options::memory_limit, OrUnset<Size, kAuto>>(
          "memory_limit", kNewValue,
          "Refuse a game that needs more memory; auto is what the machine and the cgroup have free."),
      option<&Options::out, Folder>("out", kFixed,
                                    "The run folder. Without one, nothing is written to disk."),
      option<&Options::start, StartFolder>("start", kFixed,
                                           "Begin from the answer and prices of this run, on a game with the "
                                           "same tree; in a sweep, previous takes the run before."),
      option<&Options::checkpoint_every, Duration>("checkpoint_every", kNewValue,
                                                   "The time between checkpoints in the run folder."),
  };
  return table;
}

std::string OptionSpec::flag() const {
  std::string name = "--" + key;
  std::ranges::replace(name, '_', '-');
  return name;
}

std::string normal_key(std::string_view key) {
  std::string name = lowercase(trim(key));
  std::ranges::replace(name, '-', '_');
  return name;
}

std::vector<std::string> option_keys() {
  std::vector<std::string> keys(option_table().size());
  std::ranges::transform(option_table(), keys.begin(), &OptionSpec::key);
  return keys;
}

const OptionSpec& find_option(std::string_view key) {
  const auto found = std::ranges::find(option_table(), normal_key(key), &OptionSpec::key);
  if (found == option_table().end()) throw InputError(unknown_choice("option", key, option_keys()));
  return *found;
}

void set_option(Options& options, std::string_view key, std::string_view text) {
  const OptionSpec& spec = find_option(key);
  with_context(spec.key, [&] { spec.set(options, text); });
}

std::string get_option(const Options& options, std::string_view key) { return find_option(key).get(options); }

void check_request(const Options& options, bool has_leaf_values) {
  check_options(options);
  has_leaf_values = has_leaf_values || !options.objective_column.empty();
  if (has_leaf_values && !options.team.empty()) throw InputError("team cannot go with an objective by leaf");
  if (has_leaf_values && has_weights(options))
    throw InputError("give the objective as weights or by leaf, not both");
  if (options.selection != Selection::kOff && (has_leaf_values || has_weights(options)))
    throw InputError(
        fmt::format("objective {} cannot go with weights or values by leaf", name_of(options.selection)));
  if (options.preset == Preset::kCfrPlus && (has_leaf_values || has_weights(options))) {
    throw InputError("preset cfr+ finds any equilibrium, so it cannot go with an objective");
  }
  const Rule* rule = find_rule(options.rule);
  if (rule != nullptr && rule->matches_multipliers() && (has_leaf_values || has_weights(options))) {
    throw InputError(
        fmt::format("rule {} finds any equilibrium, so it cannot go with an objective", rule->name));
  }
}

void check_options(const Options& options) {
  Options scratch;
  for (const OptionSpec& spec : option_table()) {
    const std::string text = spec.get(options);
    if (spec.key != "game" && !text.empty()) set_option(scratch, spec.key, text);
  }
  check_team_options(options);
  check_table_options(options);
  check_goal_options(options);
  if (options.method == Method::kLp && options.preset == Preset::kCfrPlus) {
    throw InputError("preset cfr+ is a kind of regret minimisation, so it cannot go with method lp");
  }
  if (options.method == Method::kLottery) {
    if (options.preset != Preset::kAuto || find_rule(options.rule) != nullptr)
      throw InputError("method lottery chooses its own rules, so it cannot go with a rule or a preset");
    if (options.precision == Precision::kF32)
      throw InputError("method lottery works in f64, so it cannot go with precision f32");
  }
  if (const Rule* rule = find_rule(options.rule)) {
    if (options.method == Method::kLp || options.preset != Preset::kAuto)
      throw InputError("a rule cannot go with method lp, or with a preset");
    if (rule->matches_multipliers() && options.average == Average::kNo)
      throw InputError(
          fmt::format("rule {} returns the average plan, so it cannot go with average no", rule->name));
  }
  if (options.method == Method::kLp && options.precision == Precision::kF32) {
    throw InputError("method lp works in f64, so it cannot go with precision f32");
  }
  if (options.preset == Preset::kCfrPlus && options.average == Average::kNo) {
    throw InputError("preset cfr+ returns the average plan, so it cannot go with average no");
  }
}

}  // namespace correq
