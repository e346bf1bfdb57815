#pragma once

#include <array>

#include "solvers/lottery/search/augmented_lagrangian.h"

namespace correq {

/// Limited-memory BFGS (Liu and Nocedal, 1989) on a blend's amplitudes.
class QuasiNewton {
 public:
  explicit QuasiNewton(AugmentedLagrangian& function);

  /// The rows that it holds for each sequence.
  static constexpr int kMemory = 4;
  static constexpr int kRows = 5 + 2 * kMemory;

  /// After a change to them or to the function, call `restart`.
  BlendRows& amplitudes() { return point_; }

  /// Forgets the curvature, but for this guess at its size.
  void restart(double curvature, Work& work);

  /// Evaluates the function once. False if it no longer falls.
  bool advance(Work& work);

  /// Leaves the function evaluated at the amplitudes.
  void settle(Work& work);

 private:
  struct Pair {
    BlendRows step, change;
    double product = 0;
  };

  void find_direction(Work& work);

  AugmentedLagrangian& function_;
  BlendRows point_, gradient_, direction_, trial_, trial_gradient_;
  std::array<Pair, kMemory> pairs_;
  int pair_count_ = 0;
  double value_ = 0;
  /// The inverse of the latest curvature.
  double scale_ = 1;
  /// Along the direction: the slope at the point, and how far the next trial lies.
  double slope_ = 0;
  double length_ = 1;
};

}  // namespace correq
