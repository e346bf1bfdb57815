#include "run/problem/problem.h"

#include <fmt/format.h>

#include "base/numbers.h"
#include "base/parallel_for.h"
#include "compile/polytope/triggers.h"
#include "compile/shards/invariants.h"
#include "compile/shards/set_numbers.h"
#include "games/forms/expand.h"
#include "games/forms/size_estimate.h"
#include "games/forms/table_form.h"
#include "run/problem/steps.h"

namespace correq {
namespace {

// Makes a tape on the supervisor's threads. Finding that it is past its budget takes seconds, so that is
// kept.
void try_once(std::exception_ptr& refusal, Supervisor& supervisor, const std::function<void()>& make) {
  if (refusal) std::rethrow_exception(refusal);
  try {
    supervisor.workers().execute(make);
  } catch (const OverBudget&) {
    refusal = std::current_exception();
    throw;
  }
}

// Such as the welfare of a zero-sum game, which varies by rounding alone.
bool has_constant_objective(const Scales& scales) {
  const ByUnit zeros{PlayerValues::filled(scales.players())};
  return scales.objective().interval().width() <= 1e-12 * scales.stakes(zeros, zeros).objective;
}

void describe_table(const TableShape& shape, Problem& problem) {
  problem.traits.table_triggers = count_table_triggers(shape, problem.solution_concept);
  problem.traits.table_actions.clear();
  for (int player = 0; player < shape.players(); ++player)
    problem.traits.table_actions.push_back(static_cast<double>(shape[player].actions));
}

bool ever_moves(const Problem& problem, int player) {
  if (!problem.traits.starts_with_tape) return problem.form->players[player].infoset_count() > 0;
  return std::ranges::any_of(problem.game->classes,
                             [&](const ShardClass& one) { return one.shape.own_sets(player) > 0; });
}

void describe_goal(Problem& problem) {
  Traits& traits = problem.traits;
  problem.goal.idle.clear();
  for (int player = 0; problem.goal.epsilon < 0 && player < problem.players(); ++player) {
    if (!ever_moves(problem, player)) problem.goal.idle.push_back(player);
  }
  const std::optional<PlayerValues>& weights = problem.goal.weights;
  problem.scales = traits.starts_with_tape ? std::make_shared<Scales>(problem.game->form.outcomes,
                                                                      problem.game->objective, weights)
                                           : std::make_shared<Scales>(*problem.form, weights);
  traits.is_badly_scaled = problem.scales->is_badly_scaled();
  traits.has_objective = problem.goal.has_objective();
  traits.is_coarse = problem.solution_concept != Concept::kEfce;
  traits.selects = problem.goal.selects();
  traits.has_allowances = problem.goal.has_allowances();
  traits.has_rows = problem.goal.has_rows();
  traits.has_team = problem.goal.has_team();
  traits.takes_any_equilibrium = problem.goal.takes_any_equilibrium();
  const bool pays_alike = weights && traits.is_constant_sum && !traits.has_allowances;
  traits.any_is_best =
      !traits.has_objective || pays_alike ||
      (!traits.selects && !problem.goal.is_maxmin && has_constant_objective(*problem.scales));
}

}  // namespace

const GameForm& Problem::need_form(Supervisor& supervisor) {
  if (!form) supervisor.workers().execute([&] { add_form(*this, supervisor); });
  return *form;
}

const CompiledGame& Problem::need_tape(Supervisor& supervisor) {
  if (compiled()) return *compiled();
  if (players() != 2) {
    need_tuples(kBudgetToLearnOn, supervisor);
    supervisor.workers().execute([&] { add_whole(*this, supervisor); });
    return *whole;
  }
  try_once(no_game, supervisor, [&] { add_tape(*this, expand_pair(*this, supervisor), {}, supervisor); });
  return *game;
}

const TupleTape& Problem::need_tuples(const BranchingBudget& budget, Supervisor& supervisor) {
  need_form(supervisor);
  if (budget.size > tuples_tried_with) no_tuples = nullptr;
  tuples_tried_with = std::max(tuples_tried_with, budget.size);
  if (!tuples) try_once(no_tuples, supervisor, [&] { add_tuples(*this, budget, supervisor); });
  return *tuples;
}

void Problem::need_side_tapes(Supervisor& supervisor) {
  try_once(no_side_tapes, supervisor, [&] {
    std::array made = side_tapes;
    parallel_for(0, 2, [&](int side) {
      if (!made[side])
        made[side] = std::make_shared<const SideTape>(teams->sides[side], kBudgetToLearnOn, supervisor.poll(),
                                                      supervisor.admit("compiling"));
    });
    side_tapes = made;
  });
}

void Problem::describe() {
  traits.players = players();
  if (traits.starts_with_tape) {
    const TapeSize size = measure(*game);
    traits.leaves = static_cast<double>(size.leaves);
    traits.terms = static_cast<double>(size.products);
    traits.program_size = static_cast<double>(program_size(*game));
    traits.is_constant_sum = is_constant_sum(game->form.outcomes);
    traits.can_spread = source->names_public_states() && goal.leaf_values.empty() && !goal.has_allowances() &&
                        !goal.has_rows() && game->compiler == Compiler::kDecomposition &&
                        game->classes.size() > 1;
    if (const std::optional<TableShape> shape = traits.is_table() ? table_shape_of(*source) : std::nullopt)
      describe_table(*shape, *this);
    if (spread) traits.wanted = Method::kRegret;
  } else {
    traits.leaves = form->leaf_count();
    traits.sequences = static_cast<double>(form->sequence_count());
    traits.terms = static_cast<double>(count_trigger_terms(*form, solution_concept));
    if (tuples) traits.program_size = static_cast<double>(tuples->size());
    traits.is_constant_sum = is_constant_sum(*form);
    if (is_table(*form)) describe_table(shape_of(*form), *this);
  }
  describe_goal(*this);
}

void Problem::aim_at(const PlayerValues& weights) {
  goal.weights = weights;
  if (form) form->aim_at(weights);
  if (game) add_objective(*this);
  if (whole) whole->objective = objective_of_leaves(*form);
  describe_goal(*this);
}

std::uint64_t program_size(const CompiledGame& game) {
  const TapeSize size = measure(game);
  return size.products + 2 * size.entries;
}

void naming_game(const Game& game, const std::function<void()>& action) {
  const auto named = [&](const std::string& message) {
    return message.starts_with(game.name() + ":") ? message : game.name() + ": " + message;
  };
  try {
    action();
  } catch (const LimitError& error) {
    throw LimitError(named(error.what()));
  } catch (const InputError& error) {
    throw InputError(named(error.what()));
  }
}

void refuse_if_too_large(const Game& game, const Supervisor& supervisor) {
  const MemoryBudget& memory = supervisor.memory();
  const int ranks = supervisor.team() != nullptr ? supervisor.team()->ranks() : 1;
  naming_game(game, [&] {
    const double leaves = std::max(estimate_leaves(game), estimate_leaves_by_strata(game));
    const double each = leaves / ranks;
    const std::string count = leaves < 1e4 ? fmt::format("{:.0f}", leaves) : fmt::format("{:.2g}", leaves);
    try {
      memory.admit(
          "with some " + count + (ranks > 1 ? " leaves, a rank's share of the game" : " leaves, the game"),
          kLeastBytesPerLeaf * each, kUsualBytesPerLeaf * each);
    } catch (const LimitError& error) {
      // Where the executable itself fills the memory, the average makes no difference.
      if (!memory.has_room_for(0)) throw;
      throw LimitError(fmt::format("{}; a solve without the average plan needs about {}", error.what(),
                                   format_bytes(kLeanBytesPerLeaf * each)));
    }
  });
}

void number_sets(CompiledGame& game, const Game& source, const Poll& poll, const Admit& admit) {
  if (game.has_set_numbers) return;
  try {
    number_sets(game, expand(source, ForcedMoves::kRemove, poll), poll, admit);
  } catch (const BrokenInvariant& fault) {
    throw InputError(fmt::format("{}: the solution is of another game: {}", source.name(), fault.what()));
  }
  release_freed_memory();
}

std::string goal_needs_tape(const Problem& problem, const OverBudget& refusal) {
  return fmt::format(
      "max-min, conditions, a negative epsilon, and an objective with an epsilon or a committed player "
      "all need the game's tape, which needs {}{}",
      refusal.need,
      problem.solution_concept == Concept::kNfcce ? "" : "; a coarser concept has a smaller one");
}

const char* compiler_name(Compiler compiler) {
  return compiler == Compiler::kBranching ? "branching" : "decomposition";
}

}  // namespace correq
