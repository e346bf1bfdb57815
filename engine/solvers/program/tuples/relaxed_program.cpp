#include "solvers/program/tuples/relaxed_program.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace correq {
namespace {

// Standardises `clipped`, and gives `whole` the same units. Returns the centre and the width.
std::pair<double, double> standardize_both(std::vector<double>& clipped, std::vector<double>& whole,
                                           const EntryForm& form, Interval kept) {
  auto [centre, width] = standardize(clipped, form, kept);
  if (width == 0) width = 1;
  for (std::size_t outcome = 0; outcome < whole.size(); ++outcome)
    whole[outcome] = form.chances[outcome] > 0 ? (whole[outcome] - centre) / width : 0;
  return {centre, width};
}

}  // namespace

RelaxedProgram::RelaxedProgram(const GameForm& form, const TupleFlows& flows, Concept solution_concept,
                               const Clipping& clipping, const Poll& poll)
    : flows_(flows) {
  EntryForm whole(form, flows.tuples.size(),
                  [&](std::span<const Index> tuple) { return flows.tuples.find(tuple); });
  EntryForm clipped = whole;
  for (int player = 0; player < form.player_count(); ++player) {
    poll();
    standardize_both(clipped.payoffs[player], whole.payoffs[player], whole, clipping.of_player(player));
  }
  program_ = build_program(clipped, flows.rows(), solution_concept, RowUnits::kTrigger, poll);

  std::vector<double> clipped_objective = form.objective;
  std::vector<double> objective = form.objective;
  std::tie(centre_, width_) = standardize_both(clipped_objective, objective, whole, clipping.objective);
  costs_ = program_.to_columns(whole.entry_values(clipped_objective));
  priced_ = std::make_unique<DualBound>(whole, solution_concept, program_, clipping.is_active(), poll);
  priced_->aim_at(whole, objective, centre_, width_);
}

// Every equation holds in an equilibrium too, so each may add its dual times (parent - children). The maximum
// under the equations of the tree alone then takes one pass.
double RelaxedProgram::bound(std::span<const double> duals) const {
  std::vector<long double> worth = priced_->worths(duals);
  const auto add = [&](Index tuple, double value) { priced_->add(worth[tuple], value); };
  std::vector<double> prices(duals.begin() + 1, duals.begin() + program_.constraints.flow_rows);
  for (const Index index : flows_.tree) prices[index] = 0;
  for (std::size_t index = 0; index < prices.size(); ++index) {
    if (prices[index] == 0) continue;
    add(flows_.equations[index].parent, prices[index]);
    for (const Index child : flows_.children_of(flows_.equations[index])) add(child, -prices[index]);
  }
  if (!std::ranges::all_of(worth, [](long double value) { return std::isfinite(value); })) return HUGE_VAL;
  for (auto index = flows_.tree.rbegin(); index != flows_.tree.rend(); ++index) {
    const TupleFlows::Equation& equation = flows_.equations[*index];
    worth[equation.parent] +=
        worth[std::ranges::max(flows_.children_of(equation), {}, [&](Index child) { return worth[child]; })];
  }
  return priced_->to_objective(worth[0]);
}

}  // namespace correq
