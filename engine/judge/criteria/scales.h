#pragma once

#include <optional>
#include <vector>

#include "games/forms/game_form.h"
#include "games/forms/payoff_scale.h"
#include "judge/criteria/evaluation.h"

namespace correq {

/// The scales of a game's payoffs and of its objective.
class Scales {
 public:
  /// `objective` has a value for each outcome, or is empty. `weights` are its own, if it has any.
  Scales(const std::vector<Outcome>& outcomes, const std::vector<double>& objective,
         std::optional<PlayerValues> weights = {});

  explicit Scales(const GameForm& form, std::optional<PlayerValues> weights = {});

  int players() const { return static_cast<int>(players_.size()); }
  const PayoffScale& player(int player) const { return players_[player]; }
  const PayoffScale& objective() const { return objective_; }

  bool is_badly_scaled() const { return std::ranges::any_of(players_, &PayoffScale::is_badly_scaled); }

  ByUnit baselines(const Evaluation& evaluation) const;

  /// What is at stake under a plan. Spreads of 0 give the least, and infinite ones the most.
  ByUnit stakes(const ByUnit& baselines, const ByUnit& spreads) const;

  /// The same for the least payoff. It is the narrowest of the players', each counted as at least their
  /// distance from that payoff, so that no player of far wider payoffs can hide the others.
  double maxmin_stake(const ByUnit& baselines, const ByUnit& spreads) const;

  /// How much rounding the objective has suffered, merely by being a double of its size.
  double objective_rounding(const ByUnit& baselines) const;

 private:
  std::vector<PayoffScale> players_;
  PayoffScale objective_;
  std::optional<PlayerValues> weights_;
};

}  // namespace correq
