#include "judge/criteria/shadow_prices.h"

#include <fmt/format.h>

#include <tuple>

#include "base/words.h"

namespace correq {
namespace {

// So that "at least" stays true, but for the last digits of a round number.
std::string rounded_down(double value) {
  const double step = std::pow(10, std::floor(std::log10(value)) - 3);
  return fmt::format("{:.4g}", std::floor(value / step + 1e-6) * step);
}

}  // namespace

void ShadowPrices::keep_dearest() {
  const auto kept = static_cast<std::ptrdiff_t>(std::min(triggers.size(), kMostTriggers));
  std::ranges::partial_sort(triggers, triggers.begin() + kept, {}, [](const TriggerPrice& one) {
    return std::tuple(-one.price, one.player, one.set, one.action);
  });
  triggers.resize(kept);
}

std::vector<double> by_condition(const Goal& goal, std::span<const double> of_rows) {
  std::vector<double> sums;
  std::size_t row = 0;
  const auto next = [&] { return row < of_rows.size() ? of_rows[row++] : 0; };
  for (const Condition& condition : goal.conditions) {
    sums.push_back(next());
    if (condition.is_equation) sums.back() = std::abs(sums.back() - next());
  }
  return sums;
}

std::optional<Refutation> refute(std::span<const ScaledRow> rows, std::vector<double> multipliers,
                                 const std::function<double(std::span<const double>)>& most) {
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (rows[row].is_soft || !(multipliers[row] > 0)) multipliers[row] = 0;
  }
  double bound = most(multipliers);
  if (!(bound < 0)) return std::nullopt;
  std::vector<std::size_t> order(rows.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t row) { return multipliers[row]; });
  for (const std::size_t row : order) {
    const double multiplier = std::exchange(multipliers[row], 0);
    const double without = multiplier > 0 ? most(multipliers) : bound;
    without < 0 ? bound = without : multipliers[row] = multiplier;
  }
  for (std::size_t row = 0; row < rows.size(); ++row) multipliers[row] /= rows[row].unit;
  return Refutation{std::move(multipliers), -bound};
}

bool is_owed_to_rounding(const Goal& goal, const Refutation& refutation) {
  const std::vector<double> weights = by_condition(goal, refutation.weights);
  double size = 0;
  for (std::size_t index = 0; index < weights.size(); ++index)
    size += weights[index] * std::abs(goal.conditions[index].least);
  return refutation.margin < 4 * std::numeric_limits<double>::epsilon() * size;
}

std::string refutation_words(const Goal& goal, const Refutation& refutation) {
  const std::vector<double> weights = by_condition(goal, refutation.weights);
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (total == 0)
    return fmt::format("under every distribution, some deviation gains more than epsilon {}", goal.epsilon);
  std::vector<std::string> blamed;
  std::vector<std::string> shares;
  for (std::size_t index = 0; index < weights.size(); ++index) {
    if (weights[index] == 0) continue;
    blamed.push_back("'" + goal.conditions[index].text + "'");
    shares.push_back(fmt::format("{:.4g}", weights[index] / total));
  }
  const std::string subject =
      goal.epsilon != 0 ? fmt::format("equilibrium with epsilon {}", goal.epsilon) : "equilibrium";
  const std::string margin = rounded_down(refutation.margin / total);
  if (blamed.size() == 1) return fmt::format("every {} misses {} by at least {}", subject, blamed[0], margin);
  return fmt::format("no {} meets {} together: at the weights {}, each misses them by at least {}", subject,
                     join(blamed, " and "), join(shares, " and "), margin);
}

}  // namespace correq
