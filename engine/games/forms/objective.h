#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/rational.h"
#include "correq/options.h"
#include "games/forms/conditions.h"
#include "games/forms/player_values.h"
#include "games/forms/sequence_form.h"

namespace correq {

/// A number for each strategy of each player, or nothing.
using ByStrategy = std::vector<std::vector<double>>;

/// What a trigger may gain. The second is for a reply that begins with the very action that was recommended.
/// That may be no deviation at all, so it need not lose.
struct Allowance {
  double leaving = 0;
  double staying = 0;

  bool operator==(const Allowance&) const = default;
};

/// An allowance that no gain exceeds. A reflected plan can gain three times the range of the payoffs.
inline double ample_allowance(double range) { return 4 * range; }

/// One inequality of a goal: the payoffs at their weights, plus `sign` times the expectation of the
/// condition's values by leaf, are at least `least`.
///
/// Max-min is player 1's payoff, with a *soft* row u_i - u_1 >= 0 for each other player. The objective loses
/// the most that a soft row misses, so their prices add up to at most 1.
struct GoalRow {
  PlayerValues weights{};
  double least = 0;
  /// Null for a soft row.
  const Condition* condition = nullptr;
  double sign = 1;
  /// The place of its values by leaf among `Goal::measures`, or -1.
  int measure = -1;

  bool is_soft() const { return condition == nullptr; }
  Rational exact_weight(int player) const;
  Rational exact_least() const;
};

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

  /// The weights are then those of player 1 alone; see GoalRow.
  bool is_maxmin = false;
  std::vector<Condition> conditions{};
  /// Counted from 0.
  std::vector<int> committed{};
  /// Those who never move. Their one trigger in NFCCE is no deviation, which matters if epsilon is negative.
  std::vector<int> idle{};
  /// Counted from 0. The weights are then 1 for its members, and 0 for the others.
  std::vector<int> team{};

  bool selects() const { return selection != Selection::kOff; }
  bool has_team() const { return !team.empty(); }
  bool has_objective() const { return weights || !leaf_values.empty() || selects(); }
  bool has_epsilon() const { return epsilon != 0 || epsilon_price != 0; }
  bool is_committed(int player) const {
    return std::ranges::count(committed, player) + std::ranges::count(idle, player) > 0;
  }
  bool has_allowances() const { return has_epsilon() || !committed.empty(); }
  bool has_rows() const { return is_maxmin || !conditions.empty(); }
  /// Whether it reads the leaves by their places, which takes the whole game.
  bool goes_by_leaf() const { return !leaf_values.empty() || !measures().empty(); }
  /// Whether every exact equilibrium is as good an answer as any.
  bool takes_any_equilibrium() const { return !has_objective() && !has_rows() && epsilon >= 0; }
  bool may_be_infeasible() const { return epsilon < 0 || !conditions.empty(); }

  /// For a player whose payoffs have this range. One who is committed may gain more than anyone could.
  Allowance allowance(int player, double range) const;
  /// The conditions' in their order, an equation having two; then the soft ones. They refer to this goal.
  std::vector<GoalRow> rows(int players) const;
  /// The values by leaf of the conditions that have them.
  std::vector<std::span<const double>> measures() const;

  /// Each copy of a recommendation may gain epsilon.
  double repeats_of(int player, std::size_t action) const {
    return repeats.empty() ? 1 : repeats[player][action];
  }
};

/// Throws as `weights_of` does, and for a player whom the game lacks.
Goal goal_of(const Options& options, int players, std::span<const double> leaf_values = {});

/// Whether the options name weights, in any of their ways.
bool has_weights(const Options& options);

/// Throws InputError unless there is one for each player.
std::optional<PlayerValues> weights_of(const Options& options, int players);

/// These throw InputError for a value that is no number or is too large, and for a wrong count.
double checked_objective(double value);
void check_leaf_values(std::span<const double> values, std::size_t leaves);
/// Throws InputError unless each condition's values by leaf have that count.
void check_measures(const Goal& goal, std::size_t leaves);

// These give an objective as CompiledGame holds it: a value for each outcome.

std::vector<double> weighted_objective(const std::vector<Outcome>& outcomes, const PlayerValues& weights);

/// `values` has one for each leaf. Leaves that differ in it stop sharing an outcome.
std::vector<double> objective_by_leaf(SequenceForm& form, std::span<const double> values);

/// The same for several lists at once.
std::vector<std::vector<double>> values_by_outcome(SequenceForm& form,
                                                   std::span<const std::span<const double>> lists);

}  // namespace correq
