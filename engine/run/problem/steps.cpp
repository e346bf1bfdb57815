#include "run/problem/steps.h"

#include "base/parallel_for.h"
#include "games/forms/expand.h"
#include "judge/criteria/goal_rows.h"
#include "run/problem/fingerprint.h"

namespace correq {

void add_form(Problem& problem, Supervisor& supervisor) {
  problem.form = std::make_shared<GameForm>(
      expand_form(*problem.source, problem.goal, supervisor.poll(), supervisor.admit("the game")));
  problem.form_fingerprint = with_goal(fingerprint_of(*problem.form, problem.solution_concept), problem.goal);
}

Expansion expand_pair(Problem& problem, Supervisor& supervisor) {
  Expansion expansion{expand(*problem.source, ForcedMoves::kRemove, supervisor.poll()), {}};
  auto& [form, objective, measures] = expansion;
  check_measures(problem.goal, form.leaves.size());
  std::vector<std::span<const double>> lists = problem.goal.measures();
  if (!problem.goal.leaf_values.empty())
    check_leaf_values(lists.emplace_back(problem.goal.leaf_values), form.leaves.size());
  measures = values_by_outcome(form, lists);
  if (!problem.goal.leaf_values.empty()) {
    objective = std::move(measures.back());
    measures.pop_back();
  }
  for (std::vector<double>& measure : measures) measure = fitted_values(measure);
  if (problem.goal.weights) objective = weighted_objective(form.outcomes, *problem.goal.weights);
  problem.fingerprint = with_goal(fingerprint_of(form, problem.solution_concept, objective), problem.goal);
  release_freed_memory();
  return expansion;
}

CompileSettings settings_of(Supervisor& supervisor, const BranchingBudget& budget) {
  return {.poll = supervisor.poll(), .admit = supervisor.admit("compiling"), .branching_budget = budget};
}

void add_tape(Problem& problem, Expansion expansion, const BranchingBudget& budget, Supervisor& supervisor) {
  problem.game = std::make_shared<CompiledGame>(
      compile(std::move(expansion.form), problem.solution_concept, settings_of(supervisor, budget)));
  problem.game->objective = std::move(expansion.objective);
  problem.game->measures = std::move(expansion.measures);
}

void add_objective(Problem& problem) {
  if (problem.goal.weights)
    problem.game->objective = weighted_objective(problem.game->form.outcomes, *problem.goal.weights);
}

void add_tuples(Problem& problem, const BranchingBudget& budget, Supervisor& supervisor) {
  problem.tuples = std::make_shared<const TupleTape>(compile_tuples(
      *problem.form, problem.solution_concept, budget, supervisor.poll(), supervisor.admit("compiling")));
}

void add_teams(Problem& problem, Supervisor& supervisor) {
  // About a third of a second.
  constexpr BranchingBudget kQuickSide{.size = 2'000'000, .work = 20'000'000};
  const GameForm& form = *problem.form;
  supervisor.memory().admit("the team",
                            4.0 * static_cast<double>(form.leaf_sequences.size()) + 80.0 * form.leaf_count());
  problem.teams = std::make_shared<const TeamGame>(form, problem.goal.team);
  parallel_for(0, 2, [&](int side) {
    try {
      problem.side_tapes[side] = std::make_shared<const SideTape>(
          problem.teams->sides[side], kQuickSide, supervisor.poll(), supervisor.admit("compiling"));
    } catch (const LimitError&) {
      // Column generation needs a single player's tape only.
      if (problem.teams->sides[side].is_single()) throw;
      problem.side_tapes[side] = nullptr;
    }
  });
  problem.traits.is_tape_hard = !problem.side_tapes[0] || !problem.side_tapes[1];
}

void add_whole(Problem& problem, Supervisor& supervisor) {
  auto game = std::make_shared<CompiledGame>(
      compile_whole(problem.form, *problem.tuples, problem.solution_concept, settings_of(supervisor)));
  for (const std::span<const double> values : problem.goal.measures())
    game->measures.push_back(fitted_values(values));
  problem.whole = std::move(game);
}

double count_table_triggers(const TableShape& shape, Concept solution_concept) {
  std::size_t triggers = 0;
  for (int player = 0; player < shape.players(); ++player)
    triggers += solution_concept == Concept::kEfce ? shape[player].actions : 1;
  return static_cast<double>(triggers);
}

}  // namespace correq
