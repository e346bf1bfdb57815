#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "games/forms/sequence_form.h"

namespace correq {

/// How values lie around a centre under some plan. Leaves before a player's first move hardly count, since
/// nothing that the player does can change them.
class Dispersion {
 public:
  void add(double probability, double offset, bool follows_a_move) {
    distances_ += probability * std::abs(offset);
    if (!follows_a_move) return;
    mass_ += probability;
    offsets_ += probability * offset;
    roots_ += probability * std::sqrt(std::sqrt(std::abs(offset)));
  }

  void add(const Dispersion& other) {
    mass_ += other.mass_;
    offsets_ += other.offsets_;
    roots_ += other.roots_;
    distances_ += other.distances_;
  }

  double mean_offset() const { return mass_ > 0 ? offsets_ / mass_ : 0; }

  /// The power mean of order 1/4 of the distances, which a rare disaster or jackpot barely moves. Yet their
  /// rounding enters every gain, so a sliver of the plain mean remains.
  double spread() const {
    const double root = mass_ > 0 ? roots_ / mass_ : 0;
    return std::max(root * root * root * root, 1e-8 * distances_);
  }

 private:
  double mass_ = 0;
  double offsets_ = 0;
  double roots_ = 0;
  double distances_ = 0;
};

/// The distinct values that one player's payoff, or the objective, takes at leaves that chance can reach.
/// Every figure here moves with a shift or a scaling of the values, and ignores those that lie far from the
/// rest, such as -1e9 for "forbidden". docs/reference/concepts.md defines them.
class PayoffScale {
 public:
  PayoffScale(const std::vector<Outcome>& outcomes, int player);
  /// `values` has one for each outcome.
  PayoffScale(const std::vector<Outcome>& outcomes, const std::vector<double>& values);

  /// Both have one for each outcome; `values` may be empty.
  PayoffScale(const std::vector<double>& chances, const std::vector<double>& values);

  Interval interval() const { return {values_.front(), values_.back()}; }

  double median() const { return values_[values_.size() / 2]; }

  /// How far from `center` to clip the values. It is infinite unless some lie far beyond the rest.
  double clipping_distance(double center) const;

  /// The interval without values that lie far below the rest. Learning from payoffs that are clipped to it is
  /// much quicker, and finds the same equilibria unless such a value is paid in one.
  Interval clipped() const;

  /// The value nearest to an expected one.
  double baseline(double expected) const;

  /// The typical distance from a baseline to the values around it; 0 if there is no other.
  double step(double baseline) const;

  /// What is at stake under a plan whose values have this spread around their baseline.
  double stake(double baseline, double spread) const;

  /// Whether the range dwarfs the differences between most neighbouring values.
  bool is_badly_scaled() const { return is_badly_scaled_; }

 private:
  /// Ascending, and never empty.
  std::vector<double> values_;
  bool is_badly_scaled_ = false;
};

}  // namespace correq
