#include "solvers/lottery/search/quasi_newton.h"

#include <algorithm>
#include <cmath>

namespace correq {
namespace {

// Under a stiff penalty, single precision can blur the value by this much. The slope then decides.
constexpr double kValueNoise = 1e-4;

}  // namespace

QuasiNewton::QuasiNewton(AugmentedLagrangian& function)
    : function_(function),
      point_(function.blend().shares.size()),
      gradient_(point_),
      direction_(point_),
      trial_(point_),
      trial_gradient_(point_) {
  pairs_.fill({point_, point_});
}

void QuasiNewton::restart(double curvature, Work& work) {
  settle(work);
  pair_count_ = 0;
  scale_ = 1 / curvature;
  find_direction(work);
}

void QuasiNewton::settle(Work& work) { value_ = function_.evaluate(point_, gradient_, work); }

// The two loops of the recursion, with each update fused to the next inner product.
void QuasiNewton::find_direction(Work& work) {
  const int count = std::min(pair_count_, kMemory);
  const auto pair = [&](int age) -> const Pair& { return pairs_[(pair_count_ - 1 - age) % kMemory]; };
  std::array<double, kMemory> shares{};
  double product = combine(direction_, count > 0 ? -1 : -scale_, gradient_, 0, gradient_,
                           count > 0 ? pair(0).step : gradient_);
  for (int age = 0; age < count; ++age) {
    shares[age] = product / pair(age).product;
    const bool is_last = age + 1 == count;
    const double factor = is_last ? scale_ : 1;
    product = combine(direction_, factor, direction_, -factor * shares[age], pair(age).change,
                      is_last ? pair(age).change : pair(age + 1).step);
  }
  for (int age = count; age-- > 0;)
    product = combine(direction_, 1, direction_, shares[age] - product / pair(age).product, pair(age).step,
                      age > 0 ? pair(age - 1).change : gradient_);
  slope_ = product;
  length_ = 1;
  work += 15.0 * (2 * count + 4) * static_cast<double>(point_.size());
}

bool QuasiNewton::advance(Work& work) {
  if (!(slope_ < 0) || length_ < 1e-8) return false;
  combine(trial_, 1, point_, length_, direction_, trial_);
  const double value = function_.evaluate(trial_, trial_gradient_, work);
  const double rise = combine(trial_gradient_, 1, trial_gradient_, 0, trial_gradient_, direction_) - slope_;
  if (!(value <= value_ + 1e-4 * length_ * slope_ ||
        (value <= value_ + kValueNoise && rise < -1.8 * slope_))) {
    length_ *= 0.3;
    return true;
  }
  if (rise > 0) {
    // Only the ratio of the step to the change matters, so the direction serves as the step.
    Pair& pair = pairs_[pair_count_++ % kMemory];
    pair.step.swap(direction_);
    pair.product = rise / length_;
    scale_ = pair.product /
             combine(pair.change, 1 / length_, trial_gradient_, -1 / length_, gradient_, pair.change);
  } else {
    scale_ *= 2;
  }
  point_.swap(trial_);
  gradient_.swap(trial_gradient_);
  value_ = value;
  find_direction(work);
  return true;
}

}  // namespace correq
