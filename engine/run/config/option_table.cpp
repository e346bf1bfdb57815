#include "run/config/option_table.h"

#include <algorithm>

#include "run/config/context.h"
#include "run/config/option_kinds.h"

namespace correq {
namespace {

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

}  // namespace

const std::vector<OptionSpec>& option_table() {
  using namespace option_kinds;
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
       "column: takes a further column of its CSV file.",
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

}  // namespace correq
