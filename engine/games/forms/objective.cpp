#include "games/forms/objective.h"

#include <fmt/format.h>

#include <cmath>
#include <map>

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
  return options.welfare || !options.weights.empty() || options.objective;
}

std::optional<PlayerValues> weights_of(const Options& options, int players) {
  if (!has_weights(options)) return std::nullopt;
  if (options.welfare) return PlayerValues::filled(players, 1);
  const std::span<const double> weights =
      options.weights.empty() ? std::span<const double>(*options.objective) : options.weights;
  if (std::ssize(weights) == players) return PlayerValues(weights);
  throw InputError(fmt::format("the objective needs one weight for each player: {} in this game, not {}",
                               players, weights.size()));
}

Goal goal_of(const Options& options, int players, std::span<const double> leaf_values) {
  return {weights_of(options, players), leaf_values,   options.selection, options.epsilon,
          options.epsilon_price,        options.prior, options.repeats};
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
  std::vector<Outcome> outcomes;
  std::vector<double> objective;
  std::map<std::pair<Index, double>, Index> numbers;
  for (std::size_t leaf = 0; leaf < values.size(); ++leaf) {
    Index& outcome = form.leaves[leaf].outcome;
    const auto [known, is_new] = numbers.try_emplace({outcome, values[leaf]}, to_index(outcomes.size()));
    if (is_new) {
      outcomes.push_back(form.outcomes[outcome]);
      objective.push_back(values[leaf]);
    }
    outcome = known->second;
  }
  form.outcomes = std::move(outcomes);
  return objective;
}

}  // namespace correq
