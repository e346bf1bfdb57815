#pragma once

#include <optional>
#include <span>
#include <vector>

#include "correq/options.h"
#include "games/forms/player_values.h"
#include "games/forms/sequence_form.h"

namespace correq {

/// A number for each strategy of each player, or nothing.
using ByStrategy = std::vector<std::vector<double>>;

/// Which equilibrium is wanted. See Options for the members.
struct Goal {
  /// With a price on epsilon, a deviation that changes no payoff by more than this is left out. It would hold
  /// the largest gain at 0.
  static double void_gain(double range) { return 1e-8 * std::min(1.0, range); }

  /// What to maximise: at most one of these three.
  std::optional<PlayerValues> weights{};
  std::span<const double> leaf_values{};
  Selection selection = Selection::kOff;

  double epsilon = 0;
  double epsilon_price = 0;
  ByStrategy prior{};
  ByStrategy repeats{};

  bool selects() const { return selection != Selection::kOff; }
  bool has_objective() const { return weights || !leaf_values.empty() || selects(); }
  bool has_epsilon() const { return epsilon != 0 || epsilon_price != 0; }
  /// Each copy of a recommendation may gain epsilon.
  double repeats_of(int player, std::size_t action) const {
    return repeats.empty() ? 1 : repeats[player][action];
  }
};

/// Throws as `weights_of` does.
Goal goal_of(const Options& options, int players, std::span<const double> leaf_values = {});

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
