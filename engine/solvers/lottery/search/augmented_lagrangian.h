#pragma once

#include <vector>

#include "solvers/lottery/search/blend.h"

namespace correq {

/// What a blend minimises: a smooth penalty on its gains, less its objective. It is the method of multipliers
/// (Hestenes, 1969; Powell, 1969), with each trigger's reply held near a centre as its multiplier is:
///
///     gain       = max over replies y of  what y earns - |y - its centre|^2 / (2 agility)  -  what obeying
///     earns multiplier = max(0, its centre + stiffness x gain) penalty    = sum over triggers of
///     (multiplier^2 - its centre^2) / (2 stiffness)
///
/// The distance between replies is summed over their sets, each weighted by the flow into it.
class AugmentedLagrangian {
 public:
  explicit AugmentedLagrangian(const SearchGame& game);

  /// Returns the value at these amplitudes.
  double evaluate(const BlendRows& amplitudes, BlendRows& gradient, Work& work);

  /// Moves the centres to the replies and multipliers of the last evaluation. Returns the gains and slacks
  /// that moved them, at their prices: about how much of the objective is still in doubt.
  double recentre();

  /// `masses` has about the probability that each trigger comes up. Dividing by it weighs rare ones up.
  void set_stiffness(double stiffness, const std::vector<double>& masses);

  /// After `recentre`: the centres, and what the next round reads of the last evaluation.
  void archive(Archive& archive);

  /// Of the last evaluation.
  const Blend& blend() const { return blend_; }
  const SearchPrices& prices() const { return prices_; }
  double mean_lagrangian() const { return mean_lagrangian_; }

 private:
  struct Dual {
    double multiplier = 0, center = 0;
    double stiffness = 1, agility = 1;
  };

  double smooth_gain(const TriggerCells& trigger, double agility);
  void set_prices(const TriggerCells& trigger, double multiplier);

  const SearchGame& game_;
  Blend blend_;
  SearchPrices prices_;
  std::vector<Dual> duals_;
  /// For each cell, its action's probability in the reply.
  std::vector<double> replies_, reply_centers_;
  double mean_lagrangian_ = 0;
};

}  // namespace correq
