#pragma once

#include <algorithm>
#include <optional>

#include "base/poll.h"
#include "judge/criteria/evaluation.h"
#include "solvers/regret/kernels/state.h"
#include "solvers/regret/kernels/steering.h"
#include "solvers/regret/rules/rule.h"

namespace correq {

/// One trip down the tree of shards and up again.
struct Pass {
  enum class Kind : std::uint8_t {
    /// Down: the plan. Up: each trigger's gain, from which replies and multipliers learn.
    kGains,
    /// Down: the replies' flows. Up: the mediator's gradient, from which it learns.
    kGradient,
    /// Regret matching+ over all triggers, on the gains that were recorded.
    kSimplex,
  };

  Kind kind = Kind::kGains;
  /// The fields to play from.
  Field shares = Field::kRegrets;
  Field replies = Field::kReplyRegrets;
  Field multipliers = Field::kMultipliers;
  /// Of the side that learns. Without one nothing learns, and a kGradient pass finds the best response.
  std::optional<RegretUpdate> update{};
  /// Of what flows down.
  std::optional<Averaging> averaging{};
  /// Without one, a learning kGains pass records the gains for a kSimplex pass.
  std::optional<MultiplierStep> step{};
  /// Makes a kGains pass sum the best gains times their multipliers.
  bool prices_gains = false;
  /// Makes a kGains pass find each player's whole gain.
  bool finds_whole_gains = false;
  /// For kGradient: each term is raised by this share of its size. Only the one-lane kernels in doubles do
  /// so.
  double caution = 0;
  /// For kGradient.
  double multiplier_scale = 1;
  /// For kSimplex: the multipliers' mean of the gains.
  double mean_gain = 0;
  Steering steering{};
  /// If not negative, a kGains pass finds the expectation of that measure as its `value`, and nothing else.
  int measure = -1;
  /// May abandon the pass, and then leaves the state half updated.
  const Poll* poll = nullptr;
};

/// What reaches the root, in the kernels' units.
struct Totals {
  /// After kGains: the largest gain of the first player, and that of any other; at least 0.
  std::array<double, 2> violations{};
  PlayerValues payoffs{};
  /// After kGains, the plan's objective. After kGradient, the mediator's value.
  double value = 0;
  /// After kGains, the sum of multiplier times recorded or best gain. After kSimplex, that of the
  /// multipliers.
  double trigger_sum = 0;
  /// With `finds_whole_gains`: the payoffs of deviating wherever it pays.
  PlayerValues best_payoffs{};
};

/// The totals of a kGains pass, in the game's units. Whole gains that it did not find equal the violations.
/// Of more than two players, all but the first are taken to violate as much as the worst of them.
inline Evaluation to_evaluation(const Totals& totals, const Scaling& scaling) {
  const PlayerValues zeros = PlayerValues::filled(totals.payoffs.players());
  Evaluation evaluation{0, zeros, scaling.objective.to_game(totals.value), zeros, zeros};
  for (int player = 0; player < zeros.players(); ++player) {
    const Scaling::Affine& units = scaling.players[player];
    const double violation = std::max(0.0, totals.violations[std::min(player, 1)]);
    evaluation.payoffs[player] = units.to_game(totals.payoffs[player]);
    evaluation.violations[player] = units.scale * violation;
    evaluation.gains[player] =
        units.scale * std::max(violation, totals.best_payoffs[player] - totals.payoffs[player]);
  }
  evaluation.violation = std::ranges::max(evaluation.violations);
  return evaluation;
}

}  // namespace correq
