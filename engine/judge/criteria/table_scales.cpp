#include "judge/criteria/table_scales.h"

#include "games/forms/table_form.h"

namespace correq {
namespace {

constexpr double kFarRatio = 1000;

double spread_of_middle_half(std::vector<double> values) {
  const auto at = [&](std::size_t rank) {
    std::ranges::nth_element(values, values.begin() + static_cast<std::ptrdiff_t>(rank));
    return values[rank];
  };
  const std::size_t quarter = values.size() / 4;
  return values.size() < 4 ? 0 : at(values.size() - 1 - quarter) - at(quarter);
}

// Equilibria pay about what best replies do, so it is their spread that is at stake.
double size_of(const GameForm& form, std::span<const Index> outcomes, int player, const PayoffScale& scale) {
  const TableAxis axis = shape_of(form)[player];
  std::vector<double> best(axis.rests, -HUGE_VAL);
  axis.for_each_cell([&](std::size_t cell, std::size_t, std::size_t rest) {
    best[rest] = std::max(best[rest], form.payoff(outcomes[cell], player));
  });
  return std::max(scale.stake(scale.median(), 0), spread_of_middle_half(std::move(best)));
}

}  // namespace

TableScales table_scales(const GameForm& form, const Scales& scales,
                         const std::optional<PlayerValues>& weights) {
  TableScales found{{PlayerValues::filled(scales.players())}};
  const std::vector<Index> outcomes =
      scales.is_badly_scaled() ? outcomes_by_cell(form) : std::vector<Index>();
  double weighted = 0;
  for (int player = 0; player < scales.players(); ++player) {
    const PayoffScale& scale = scales.player(player);
    const double range = scale.interval().width();
    const double size = scale.is_badly_scaled() ? size_of(form, outcomes, player, scale) : range;
    const bool is_far = range > kFarRatio * size;
    found.sizes.players[player] = is_far ? size : range;
    found.has_far_payoffs = found.has_far_payoffs || is_far;
    if (weights) weighted = std::max(weighted, std::abs((*weights)[player]) * found.sizes.players[player]);
  }
  const PayoffScale& scale = scales.objective();
  const double range = scale.interval().width();
  const double size = scale.is_badly_scaled() ? std::max(scale.stake(scale.median(), 0), weighted) : range;
  found.has_far_objective = range > kFarRatio * size;
  found.sizes.objective = found.has_far_objective ? size : range;
  return found;
}

}  // namespace correq
