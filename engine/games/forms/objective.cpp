#include "games/forms/objective.h"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "base/words.h"
#include "games/forms/expand.h"

namespace correq {

double checked_objective(double value) {
  if (std::abs(value) <= kMaxPayoff) return value;
  throw InputError(
      fmt::format("the objective's value {} must be a number of size at most {}", value, kMaxPayoff));
}

void check_leaf_values(std::span<const double> values, std::size_t leaves) {
  if (values.size() != leaves) {
    throw InputError(
        fmt::format("the objective has {} values, but the game has {} leaves", values.size(), leaves));
  }
  for (const double value : values) checked_objective(value);
}

bool has_weights(const Options& options) {
  return options.welfare || options.maxmin || !options.weights.empty() || options.objective;
}

std::optional<PlayerValues> weights_of(const Options& options, int players) {
  if (!has_weights(options)) return std::nullopt;
  if (options.maxmin) {
    PlayerValues first = PlayerValues::filled(players);
    first[0] = 1;
    return first;
  }
  if (options.welfare) return PlayerValues::filled(players, 1);
  const std::span<const double> weights =
      options.weights.empty() ? std::span<const double>(*options.objective) : options.weights;
  if (std::ssize(weights) == players) return PlayerValues(weights);
  throw InputError(fmt::format("the objective needs one weight for each player: {} in this game, not {}",
                               players, weights.size()));
}

Goal goal_of(const Options& options, int players, std::span<const double> leaf_values) {
  Goal goal{weights_of(options, players), leaf_values,   options.selection, options.epsilon,
            options.epsilon_price,        options.prior, options.repeats,   options.maxmin && players > 1};
  const auto check_player = [&](const std::string& subject, std::size_t number) {
    if (number > static_cast<std::size_t>(players))
      throw InputError(fmt::format("{}: there is no player {}: the game has {}", subject, number, players));
  };
  for (const std::string& text : options.require) {
    for (const std::string& part : split_conditions(text)) {
      const Condition& condition = goal.conditions.emplace_back(parse_condition(part));
      check_player("require " + quote(condition.text), condition.weights.size());
    }
  }
  for (const int number : options.committed) {
    check_player("committed", number);
    goal.committed.push_back(number - 1);
  }
  std::ranges::sort(goal.committed);
  if (!options.team.empty()) goal.weights = PlayerValues::filled(players);
  for (const int number : options.team) {
    check_player("team", number);
    goal.team.push_back(number - 1);
    (*goal.weights)[number - 1] = 1;
  }
  std::ranges::sort(goal.team);
  if (std::ssize(goal.team) == players)
    throw InputError(
        "team: it needs an opponent, but names every player; for their best play together, "
        "commit them all with objective welfare");
  return goal;
}

Allowance Goal::allowance(int player, double range) const {
  const double ample = ample_allowance(range);
  const double allowed = is_committed(player) ? ample : std::min(epsilon, ample);
  return {allowed, std::max(allowed, 0.0)};
}

Rational GoalRow::exact_weight(int player) const {
  if (is_soft() || player >= std::ssize(condition->weights)) return {weights[player]};
  return sign * Rational(condition->fractions[player]);
}

Rational GoalRow::exact_least() const {
  return is_soft() ? Rational(0) : Rational(sign * Rational(condition->fractions.back()));
}

std::vector<GoalRow> Goal::rows(int players) const {
  std::vector<GoalRow> all;
  int measure = 0;
  for (const Condition& condition : conditions) {
    GoalRow row{PlayerValues::filled(players), condition.least, &condition, 1,
                condition.leaf_values.empty() ? -1 : measure++};
    std::ranges::copy(condition.weights, row.weights.begin());
    all.push_back(row);
    if (!condition.is_equation) continue;
    for (double& weight : row.weights) weight = -weight;
    all.push_back({row.weights, -row.least, &condition, -1, row.measure});
  }
  for (int player = 1; is_maxmin && player < players; ++player) {
    GoalRow& row = all.emplace_back(GoalRow{PlayerValues::filled(players)});
    row.weights[0] = -1;
    row.weights[player] = 1;
  }
  return all;
}

std::vector<std::span<const double>> Goal::measures() const {
  std::vector<std::span<const double>> lists;
  for (const Condition& condition : conditions) {
    if (!condition.leaf_values.empty()) lists.emplace_back(condition.leaf_values);
  }
  return lists;
}

void check_measures(const Goal& goal, std::size_t leaves) {
  for (const Condition& condition : goal.conditions) {
    if (!condition.leaf_values.empty() && condition.leaf_values.size() != leaves)
      throw InputError(fmt::format("require {}: it has {} values, but the game has {} leaves",
                                   quote(condition.text), condition.leaf_values.size(), leaves));
  }
}

std::vector<double> weighted_objective(const std::vector<Outcome>& outcomes, const PlayerValues& weights) {
  std::vector<double> values;
  values.reserve(outcomes.size());
  for (const auto& [chance, payoffs] : outcomes) {
    values.push_back(checked_objective(weights[0] * payoffs[0] + weights[1] * payoffs[1]));
  }
  return values;
}

std::vector<double> objective_by_leaf(SequenceForm& form, std::span<const double> values) {
  check_leaf_values(values, form.leaves.size());
  return std::move(values_by_outcome(form, {&values, 1}).front());
}

std::vector<std::vector<double>> values_by_outcome(SequenceForm& form,
                                                   std::span<const std::span<const double>> lists) {
  for (const std::span<const double> values : lists) {
    std::vector<Outcome> outcomes;
    std::map<std::pair<Index, double>, Index> numbers;
    for (std::size_t leaf = 0; leaf < values.size(); ++leaf) {
      Index& outcome = form.leaves[leaf].outcome;
      const auto [known, is_new] = numbers.try_emplace({outcome, values[leaf]}, to_index(outcomes.size()));
      if (is_new) outcomes.push_back(form.outcomes[outcome]);
      outcome = known->second;
    }
    form.outcomes = std::move(outcomes);
  }
  std::vector<std::vector<double>> by_outcome;
  for (const std::span<const double> values : lists) {
    std::vector<double>& own = by_outcome.emplace_back(form.outcomes.size());
    for (std::size_t leaf = values.size(); leaf-- > 0;) own[form.leaves[leaf].outcome] = values[leaf];
  }
  return by_outcome;
}

}  // namespace correq
