// Which options cannot go together.
#include <fmt/format.h>

#include "base/names.h"
#include "games/forms/objective.h"
#include "run/config/option_table.h"
#include "solvers/regret/rules/rule.h"

namespace correq {
namespace {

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
                    name_of(options.selection)));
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
