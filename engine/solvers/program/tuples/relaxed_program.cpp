#include "solvers/program/tuples/relaxed_program.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "solvers/program/dominance.h"

namespace correq {
namespace {

// The most relative error of a term of the bound. Each chance move rounds it, and so does each action on a
// reply's way. The sums of terms are long doubles, which add next to nothing.
double rounding_of_a_term(const GameForm& form) {
  double most = 0;
  for (const PlayerTree& tree : form.players) {
    std::vector<double> roundings(tree.sequence_count());
    for (const Infoset& set : tree.infosets) {
      std::fill_n(&roundings[set.first], set.actions, roundings[set.parent] + set.actions + 2);
      most = std::max(most, roundings[set.first] + set.depth);
    }
  }
  return (most + 32) * std::numeric_limits<double>::epsilon() / 2;
}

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
    : flows_(flows), rounding_(rounding_of_a_term(form)) {
  EntryForm whole(form, flows.tuples.size(),
                  [&](std::span<const Index> tuple) { return flows.tuples.find(tuple); });
  EntryForm clipped = whole;
  for (int player = 0; player < form.player_count(); ++player) {
    poll();
    payoff_widths_.push_back(
        standardize_both(clipped.payoffs[player], whole.payoffs[player], whole, clipping.of_player(player))
            .second);
  }
  program_ = build_program(clipped, flows.rows(), solution_concept, RowUnits::kTrigger, poll);

  std::vector<double> clipped_objective = form.objective;
  std::vector<double> objective = form.objective;
  std::tie(centre_, width_) = standardize_both(clipped_objective, objective, whole, clipping.objective);
  costs_ = program_.to_columns(whole.entry_values(clipped_objective));
  objective_ = whole.entry_values(objective);
  for (double& value : objective) value = std::abs(value);
  objective_sizes_ = whole.entry_values(objective);

  const IncentiveWriter writer(whole);
  for (const Trigger& trigger : all_triggers(solution_concept, whole.players)) {
    poll();
    const Index first_row = program_.blocks[incentives_.size()].first_row;
    incentives_.push_back(writer.write(trigger));
    // A forbidden move in a reply, however slightly, would make the duals useless for the true game.
    if (!clipping.is_active()) continue;
    for (const Index move : dominated_moves(incentives_.back())) idle_rows_.push_back(first_row + move);
  }
  std::ranges::sort(idle_rows_);
}

std::vector<double> RelaxedProgram::priced_flows(std::size_t trigger, std::span<const double> duals) const {
  const auto [first_row, unit] = program_.blocks[trigger];
  if (!(duals[first_row] > 0)) return {};
  const Treeplex& reply = incentives_[trigger].reply;
  std::vector<double> flows(reply.sequence_count());
  flows[kEmptySequence] = std::min(duals[first_row] / unit, 1e100);
  const auto is_idle = [&, row = first_row](Index move) {
    return std::ranges::binary_search(idle_rows_, row + move);
  };
  for (const Infoset& set : reply.infosets) {
    if (flows[set.parent] == 0) continue;
    const std::span actions = std::span(flows).subspan(set.first, set.actions);
    for (Index move = set.first; move < set.first + set.actions; ++move)
      flows[move] = is_idle(move) ? 0 : std::max(0.0, std::min(duals[first_row + move], 1e100));
    const bool has_no_duals = std::ranges::max(actions) == 0;
    for (Index move = set.first; has_no_duals && move < set.first + set.actions; ++move)
      flows[move] = is_idle(move) ? 0 : 1;
    normalize(actions);
    for (double& action : actions) action *= flows[set.parent];
  }
  return flows;
}

// In an equilibrium no gain is positive and every equation holds. So its objective is at most
//
//     objective - sum of multiplier x gain of the reply - sum of dual x (children - parent)
//
// which is linear in the tuples. Its maximum under the equations of the tree alone takes one pass.
double RelaxedProgram::bound(std::span<const double> duals) const {
  std::vector<long double> worth(objective_.size());
  for (std::size_t tuple = 0; tuple < worth.size(); ++tuple)
    worth[tuple] = objective_[tuple] + rounding_ * objective_sizes_[tuple];
  const auto add = [&](Index tuple, double value) { worth[tuple] += value + rounding_ * std::abs(value); };
  for (std::size_t trigger = 0; trigger < incentives_.size(); ++trigger) {
    const std::vector<double> flows = priced_flows(trigger, duals);
    if (flows.empty()) continue;
    for (const auto& term : incentives_[trigger].deviating)
      add(term.entry, -term.payoff * flows[term.sequence]);
    for (const auto& term : incentives_[trigger].obeying)
      add(term.entry, term.payoff * flows[kEmptySequence]);
  }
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
  return std::nextafter(static_cast<double>(centre_ + width_ * worth[0]), HUGE_VAL);
}

std::vector<PricedReply> RelaxedProgram::prices(std::span<const double> duals) const {
  std::vector<PricedReply> replies;
  for (std::size_t index = 0; index < incentives_.size(); ++index) {
    std::vector<double> flows = priced_flows(index, duals);
    if (flows.empty()) continue;
    const Trigger& trigger = incentives_[index].trigger;
    const double multiplier = flows[kEmptySequence];
    for (double& flow : flows) flow /= multiplier;
    replies.push_back({trigger, multiplier * width_ / payoff_widths_[trigger.player], std::move(flows)});
  }
  return replies;
}

}  // namespace correq
