#include "solvers/program/dual_bound.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "solvers/program/dominance.h"

namespace correq {
namespace {

// The most relative error of a term of the bound. Each chance move rounds it, and so does each action on a
// reply's way.
double rounding_of_a_term(const EntryForm& form) {
  double most = 0;
  for (const Treeplex& tree : form.players) {
    std::vector<double> roundings(tree.sequence_count());
    for (const Infoset& set : tree.infosets) {
      std::fill_n(&roundings[set.first], set.actions, roundings[set.parent] + set.actions + 2);
      most = std::max(most, roundings[set.first] + set.depth);
    }
  }
  return (most + 32) * std::numeric_limits<double>::epsilon() / 2;
}

}  // namespace

DualBound::DualBound(const EntryForm& form, Concept solution_concept, const LinearProgram& program,
                     bool is_clipped, const Poll& poll)
    : program_(program), rounding_(rounding_of_a_term(form)) {
  const IncentiveWriter writer(form);
  for (const Trigger& trigger : program.goal.triggers(solution_concept, form.players)) {
    poll();
    const Index first_row = program.blocks[incentives_.size()].first_row;
    incentives_.push_back(writer.write(trigger));
    // What a dominated move may gain can still be less than what the better one may.
    if (!is_clipped || program.goal.allowance(trigger.player).leaving < 0) continue;
    for (const Index move : dominated_moves(incentives_.back())) idle_rows_.push_back(first_row + move);
  }
  std::ranges::sort(idle_rows_);
  for (const ScaledRow& row : program.goal.rows) {
    auto& terms = row_terms_.emplace_back();
    for (Index leaf = 0; leaf < form.leaf_count(); ++leaf)
      terms.emplace_back(form.entry_of(form.sequences_of(leaf)), ProgramGoal::value_at(row, form, leaf));
  }
}

void DualBound::aim_at(const EntryForm& form, std::span<const double> values, double centre, double width) {
  centre_ = centre;
  width_ = width;
  objective_.assign(form.entry_count, 0);
  for (Index leaf = 0; !values.empty() && leaf < form.leaf_count(); ++leaf) {
    const Index outcome = form.leaf_outcomes[leaf];
    add(objective_[form.entry_of(form.sequences_of(leaf))], form.chances[outcome] * values[outcome]);
  }
}

std::vector<double> DualBound::priced_flows(std::size_t trigger, std::span<const double> duals) const {
  const Index first_row = program_.blocks[trigger].first_row;
  if (!(duals[first_row] > 0)) return {};
  const Treeplex& reply = incentives_[trigger].reply;
  std::vector<double> flows(reply.sequence_count());
  flows[kEmptySequence] = multiplier(trigger, duals);
  const auto is_idle = [&](Index move) { return std::ranges::binary_search(idle_rows_, first_row + move); };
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

double DualBound::multiplier(std::size_t trigger, std::span<const double> duals) const {
  const auto [first_row, unit] = program_.blocks[trigger];
  return duals[first_row] > 0 ? std::min(duals[first_row] / unit, 1e100) : 0;
}

std::vector<double> DualBound::row_multipliers(std::span<const double> duals) const {
  if (row_terms_.empty()) return {};
  const std::span own = duals.subspan(program_.first_goal_row, row_terms_.size());
  std::vector<double> multipliers(own.begin(), own.end());
  limit_multipliers(program_.goal.rows, width_, multipliers);
  return multipliers;
}

std::vector<long double> DualBound::worths(std::span<const double> duals, bool counts_objective) const {
  std::vector<long double> worth =
      counts_objective ? objective_ : std::vector<long double>(objective_.size());
  // Entry 0 is 1 in every plan, so it takes the constants.
  const std::vector<double> multipliers = row_multipliers(duals);
  for (std::size_t row = 0; row < multipliers.size(); ++row) {
    for (const auto& [entry, value] : row_terms_[row]) add(worth[entry], multipliers[row] * value);
    add(worth[0], multipliers[row] * (program_.goal.rows[row].rounding - program_.goal.rows[row].least));
  }
  for (std::size_t trigger = 0; trigger < incentives_.size(); ++trigger) {
    const std::vector<double> flows = priced_flows(trigger, duals);
    if (flows.empty()) continue;
    for (const auto& term : incentives_[trigger].deviating)
      add(worth[term.entry], -term.payoff * flows[term.sequence]);
    for (const auto& term : incentives_[trigger].obeying)
      add(worth[term.entry], term.payoff * flows[kEmptySequence]);
    const auto [leaving, staying] = program_.goal.allowance(incentives_[trigger].trigger.player);
    add(worth[0], leaving * flows[kEmptySequence]);
    if (const Index stays = leaving < 0 ? staying_sequence(incentives_[trigger]) : kNone; stays != kNone)
      add(worth[0], (staying - leaving) * flows[stays]);
  }
  return worth;
}

double DualBound::to_objective(long double worth) const {
  if (!std::isfinite(worth)) return HUGE_VAL;
  return std::nextafter(static_cast<double>(centre_ + width_ * worth), HUGE_VAL);
}

}  // namespace correq
