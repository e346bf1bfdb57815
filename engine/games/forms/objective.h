#pragma once

#include <optional>
#include <span>
#include <vector>

#include "correq/options.h"
#include "games/forms/player_values.h"
#include "games/forms/sequence_form.h"

namespace correq {

/// What to maximise: weights for the payoffs, or a value for each leaf, or neither.
struct Goal {
  std::optional<PlayerValues> weights{};
  std::span<const double> leaf_values{};

  bool exists() const { return weights || !leaf_values.empty(); }
};

/// Whether the options name weights, in any of their three ways.
bool has_weights(const Options& options);

/// Throws InputError unless there is one for each player.
std::optional<PlayerValues> weights_of(const Options& options, int players);

/// These throw InputError for a value that is no number or is too large, and for a wrong count.
double checked_objective(double value);
void check_leaf_values(std::span<const double> values, std::size_t leaves);

// These give an objective as CompiledGame holds it: a value for each outcome.

std::vector<double> weighted_objective(const std::vector<Outcome>& outcomes, const PlayerValues& weights);

/// `values` has one for each leaf. Leaves that differ in it stop sharing an outcome.
std::vector<double> objective_by_leaf(SequenceForm& form, std::span<const double> values);

}  // namespace correq
