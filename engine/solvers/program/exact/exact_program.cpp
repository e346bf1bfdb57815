#include "solvers/program/exact/exact_program.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "compile/polytope/incentives.h"

namespace correq {
namespace {

// Walking to a leaf and reading its numbers; and finding a coefficient's place.
constexpr std::uint64_t kLeafWork = 3000;
constexpr std::uint64_t kTermWork = 300;

// Clips the leaves' values, takes from each the one nearest to `centre`, which it returns, and weights the
// rest by chance. That changes no gain and no optimum, and keeps the program like the one in doubles, so that
// its basis fits.
Rational centre_values(std::vector<Rational>& values, const std::vector<ExactOutcome>& leaves, double centre,
                       Interval kept) {
  for (Rational& value : values) {
    if (std::isfinite(kept.low) && value < kept.low) value = intended_rational(kept.low);
    if (std::isfinite(kept.high) && value > kept.high) value = intended_rational(kept.high);
  }
  Rational nearest =
      std::ranges::min(values, {}, [&](const Rational& value) { return std::abs(value.get_d() - centre); });
  for (std::size_t leaf = 0; leaf < leaves.size(); ++leaf)
    values[leaf] = leaves[leaf].chance * (values[leaf] - nearest);
  return nearest;
}

void add_trigger(const Incentive& incentive, const std::vector<Rational>& payoffs, const Rational& epsilon,
                 Index first_row, ExactProgram& program, WorkMeter& meter) {
  meter.add(kTermWork * (incentive.deviating.size() + incentive.obeying.size()));
  std::map<std::pair<Index, Index>, Rational> merged;
  for (const auto& term : incentive.deviating) merged[{term.sequence, term.entry}] += payoffs[term.outcome];
  for (const auto& term : incentive.obeying) merged[{kEmptySequence, term.entry}] -= payoffs[term.outcome];
  merged[{kEmptySequence, 0}] -= epsilon;
  if (const Index staying = staying_sequence(incentive); epsilon < 0 && staying != kNone)
    merged[{staying, 0}] += epsilon;
  for (auto& [place, value] : merged) {
    if (!is_zero(value))
      program.columns[program.column_of[place.second]].push_back({first_row + place.first, std::move(value)});
  }
}

// `payoffs` count from `centres`, and are weighted by chance.
void add_goal_row(const GoalRow& row, const EntryForm& form, const std::vector<ExactOutcome>& leaves,
                  const std::vector<std::vector<Rational>>& payoffs, const std::vector<Rational>& centres,
                  Index number, ExactProgram& program, WorkMeter& meter) {
  std::map<Index, Rational> by_column;
  Rational& constant = by_column[program.column_of[0]] = row.exact_least();
  std::vector<Rational> weights;
  for (int player = 0; player < row.weights.players(); ++player) {
    weights.push_back(row.exact_weight(player));
    constant -= weights.back() * centres[player];
  }
  for (Index leaf = 0; leaf < leaves.size(); ++leaf) {
    meter.add(kTermWork);
    Rational& value = by_column[program.column_of[form.entry_of(form.sequences_of(leaf))]];
    for (std::size_t player = 0; player < weights.size(); ++player)
      meter.subtract_product(value, weights[player], payoffs[player][leaf]);
    if (row.measure >= 0)
      value -= leaves[leaf].chance * intended_rational(row.sign * row.condition->leaf_values[leaf]);
  }
  for (auto& [column, value] : by_column) {
    if (!is_zero(value)) program.columns[column].push_back({number, std::move(value)});
  }
}

}  // namespace

ExactProgram build_exact_program(const Game& game, EntryForm form, const Tape& tape, Concept solution_concept,
                                 const Goal& goal, const ByUnit& centres, const Clipping& clipping,
                                 WorkMeter& meter) {
  const Poll poll = [&] { meter.add(kTermWork); };
  const int players = form.player_count();
  meter.add(kLeafWork * form.leaf_count() * ((players + 1) / 2));
  const std::vector<ExactOutcome> leaves = exact_leaves(game, poll);
  std::vector<Rational> objective(leaves.size());
  for (std::size_t leaf = 0; leaf < goal.leaf_values.size(); ++leaf)
    objective[leaf] = intended_rational(goal.leaf_values[leaf]);
  std::vector<std::vector<Rational>> payoffs(players);
  std::vector<Rational> payoff_centres;
  for (int player = 0; player < players; ++player) {
    const bool is_weighted = goal.weights && goal.leaf_values.empty();
    const Rational weight = intended_rational(is_weighted ? (*goal.weights)[player] : 0);
    for (std::size_t leaf = 0; leaf < leaves.size(); ++leaf)
      objective[leaf] += weight * payoffs[player].emplace_back(leaves[leaf].payoffs[player]);
    payoff_centres.push_back(
        centre_values(payoffs[player], leaves, centres.players[player], clipping.of_player(player)));
  }
  const Rational offset = centre_values(objective, leaves, centres.objective, clipping.objective);

  // A game with an outcome for each leaf, which pays 1 where the true one pays anything, gives the layout.
  std::iota(form.leaf_outcomes.begin(), form.leaf_outcomes.end(), 0);
  form.chances.assign(leaves.size(), 1);
  for (int player = 0; player < players; ++player) {
    form.payoffs[player].clear();
    for (const Rational& payoff : payoffs[player]) form.payoffs[player].push_back(is_zero(payoff) ? 0 : 1);
  }
  form.measures.assign(goal.measures().size(), std::vector<double>(leaves.size()));
  const LinearProgram layout = build_program(form, tape, solution_concept, RowUnits::kGame, poll,
                                             {goal, std::vector<ValueUnit>(players)});
  const Constraints& pattern = layout.constraints;
  ExactProgram program{std::vector<SparseVector>(pattern.columns.size()),
                       pattern.flow_columns,
                       pattern.flow_rows,
                       pattern.rows,
                       layout.column_of,
                       offset,
                       std::vector<Rational>(pattern.columns.size()),
                       std::vector<SparseVector>(players),
                       layout.first_goal_row};
  meter.add(kTermWork * pattern.columns.item_count());
  for (Index column = 0; column < pattern.columns.size(); ++column) {
    for (const auto& [row, value] : pattern.columns[column]) {
      if (row < pattern.flow_rows || column >= pattern.flow_columns)
        program.columns[column].push_back({row, value});
    }
  }

  const IncentiveWriter writer(form);
  auto block = layout.blocks.begin();
  const Rational epsilon = intended_rational(goal.epsilon);
  for (const Trigger& trigger : layout.goal.triggers(solution_concept, form.players))
    add_trigger(writer.write(trigger), payoffs[trigger.player], epsilon, block++->first_row, program, meter);
  Index number = layout.first_goal_row;
  for (const GoalRow& row : goal.rows(players))
    add_goal_row(row, form, leaves, payoffs, payoff_centres, number++, program, meter);
  if (goal.is_maxmin) program.costs.back() = -1;

  for (Index leaf = 0; leaf < leaves.size(); ++leaf) {
    const Index column = program.column_of[form.entry_of(form.sequences_of(leaf))];
    program.costs[column] += objective[leaf];
    for (int player = 0; player < players; ++player)
      program.payoffs[player].push_back({column, leaves[leaf].chance * leaves[leaf].payoffs[player]});
  }
  return program;
}

}  // namespace correq
