#include "games/forms/payoff_scale.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace correq {
namespace {

// A ratio that no ordinary set of payoffs shows.
constexpr double kFarRatio = 1000;

// Once this many distances are known, a smaller ratio is evidence enough. It also ends a geometric series.
constexpr std::size_t kManyDistances = 7;
constexpr double kFarRatioAmongMany = 8;

// Payoffs are clipped this many ordinary stakes from a centre, if some lie a hundred times further still.
constexpr double kClipDistance = 8;
constexpr double kWorthClipping = 100;

std::vector<double> payoffs_of(const std::vector<Outcome>& outcomes, int player) {
  std::vector<double> payoffs(outcomes.size());
  std::ranges::transform(outcomes, payoffs.begin(),
                         [&](const Outcome& outcome) { return outcome.payoffs[player]; });
  return payoffs;
}

std::vector<double> chances_of(const std::vector<Outcome>& outcomes) {
  std::vector<double> chances(outcomes.size());
  std::ranges::transform(outcomes, chances.begin(), &Outcome::chance);
  return chances;
}

// Values as close as 0.1 + 0.2 and 0.3 were meant to be equal.
bool differ(double first, double second) {
  return std::abs(first - second) > 2 * std::numeric_limits<double>::epsilon() * std::abs(first);
}

}  // namespace

PayoffScale::PayoffScale(const std::vector<Outcome>& outcomes, int player)
    : PayoffScale(outcomes, payoffs_of(outcomes, player)) {}

PayoffScale::PayoffScale(const std::vector<Outcome>& outcomes, const std::vector<double>& values)
    : PayoffScale(chances_of(outcomes), values) {}

PayoffScale::PayoffScale(const std::vector<double>& chances, const std::vector<double>& values) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (chances[i] > 0) values_.push_back(values[i]);
  }
  if (values_.empty()) values_.push_back(0);
  std::ranges::sort(values_);
  values_.erase(std::unique(values_.begin(), values_.end()), values_.end());

  std::vector<double> gaps;
  for (std::size_t i = 1; i < values_.size(); ++i) {
    if (differ(values_[i], values_[i - 1])) gaps.push_back(values_[i] - values_[i - 1]);
  }
  if (gaps.empty()) return;
  const auto quartile = gaps.begin() + std::ssize(gaps) / 4;
  std::ranges::nth_element(gaps, quartile);
  is_badly_scaled_ = interval().width() > kFarRatio * static_cast<double>(gaps.size()) * *quartile;
}

double PayoffScale::clipping_distance(double center) const {
  if (!is_badly_scaled_) return HUGE_VAL;
  const double distance = kClipDistance * stake(center, 0);
  const double furthest = std::max(values_.back() - center, center - values_.front());
  return furthest < kWorthClipping * distance ? HUGE_VAL : distance;
}

Interval PayoffScale::clipped() const {
  const auto [low, high] = interval();
  return {std::max(low, high - clipping_distance(high)), high};
}

double PayoffScale::baseline(double expected) const {
  const auto above = std::ranges::lower_bound(values_, expected);
  if (above == values_.begin()) return *above;
  if (above == values_.end()) return values_.back();
  // An even lottery must choose alike in any units, so rounding does not decide a tie.
  return (*above - expected) * (1 + 1e-6) < expected - above[-1] ? *above : above[-1];
}

double PayoffScale::step(double baseline) const {
  std::vector<double> distances;
  auto above = std::ranges::lower_bound(values_, baseline);
  for (auto below = above; below != values_.begin() || above != values_.end();) {
    const bool goes_up =
        below == values_.begin() || (above != values_.end() && *above - baseline < baseline - below[-1]);
    const double value = goes_up ? *above++ : *--below;
    if (!differ(baseline, value)) continue;
    const double distance = std::abs(value - baseline);
    const std::size_t count = distances.size();
    if (count > 0 &&
        distance > (count < kManyDistances ? kFarRatio : kFarRatioAmongMany) * distances[count / 2]) {
      return distances[count / 4];
    }
    distances.push_back(distance);
  }
  return distances.empty() ? interval().width() : distances[(distances.size() - 1) / 2];
}

double PayoffScale::stake(double baseline, double spread) const {
  const double range = interval().width();
  return spread >= range ? range : std::min(range, std::max(2 * step(baseline), spread));
}

}  // namespace correq
