#pragma once

#include <array>
#include <vector>

#include "solvers/lottery/search/search_game.h"

namespace correq {

inline constexpr int kBlendLanes = 64;

/// A number for each profile of a blend.
struct alignas(64) BlendRow : std::array<float, kBlendLanes> {};
using BlendRows = std::vector<BlendRow>;

/// A lottery over profiles of behavioural strategies, one in each lane, in single precision. It is given by
/// *amplitudes*, a row for each sequence: a probability is the square of its amplitude, over the sum of the
/// squares at its set. Row 0, which is an empty sequence's, gives the lanes' weights in the same way.
struct Blend {
  /// `outcome_values` is laid out as `SearchGame::values`.
  Blend(const SearchGame& search_game, std::span<const double> outcome_values);

  /// Works out the probabilities, flows and values, and their totals.
  void play(const BlendRows& amplitudes);

  /// After `play`: the advantages under the Lagrangian, in which the objective counts `objective_share`
  /// times. Returns the Lagrangian's mean.
  double differentiate(const SearchPrices& prices, float objective_share);

  /// After `differentiate`: the gradient of the negated Lagrangian by the amplitudes.
  void descend(const BlendRows& amplitudes, BlendRows& gradient) const;

  /// Of all three together.
  static Work work_of_a_pass(const SearchGame& game);

  const SearchGame& game;
  std::vector<float> pays;
  /// For each sequence: the probability of its action, with the weights in row 0; and the rest as in Pricing.
  BlendRows shares, flows, values, factors;
  /// For each sequence, how much more than the lane's strategy its action is worth, for each unit of flow
  /// into its set. Row 0 compares the lanes with their mean.
  BlendRows advantages;
  /// For each set, and last for the weights: 1 over the sum of the squared amplitudes.
  BlendRows inverse_norms;
  BlendRow objectives{};

  /// Over the lottery: each cell, what obeying earns at and below each sequence, and the objective.
  std::vector<double> cells, earnings;
  double objective = 0;
};

/// Sets `sum` to `a * first + b * second`, and returns its inner product with `other`. Any of them may be the
/// same.
double combine(BlendRows& sum, double a, const BlendRows& first, double b, const BlendRows& second,
               const BlendRows& other);

}  // namespace correq
