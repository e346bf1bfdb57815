#include "run/problem/survey.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "compile/polytope/triggers.h"
#include "compile/shards/set_numbers.h"
#include "compile/shards/subgame_compiler.h"
#include "games/catalog/registry.h"
#include "games/forms/expand.h"
#include "games/forms/size_estimate.h"
#include "judge/criteria/table_scales.h"
#include "run/problem/fingerprint.h"
#include "run/problem/restoring.h"
#include "run/problem/spreading.h"
#include "run/problem/steps.h"
#include "run/problem/table_requests.h"

namespace correq {
namespace {

// About a tenth of a second.
constexpr BranchingBudget kQuickBranching{.size = 1'000'000, .work = 6'000'000};

// A tape's exact answer is dearer where payoffs nearly tie, and where there are more than two players.
constexpr double kTinyProgram = 2000;

// What the lottery method takes at least, beside what the sets do.
constexpr double kLotteryBytesPerLeaf = 40;

// A tape grows with the triggers above each leaf, and self-play does not. Past both figures the tape takes a
// second or more, in which self-play could make hundreds of iterations.
constexpr double kTermsOfALongGame = 1e6;
constexpr double kTermsOfALongPlay = 200;

// Whether the options name regret minimisation, or set something that only it has.
bool asks_for_regret(const Options& options, int players) {
  return options.method == Method::kRegret || options.preset != Preset::kAuto ||
         find_rule(options.rule) != nullptr ||
         (options.precision == Precision::kF32 && players == 2 && options.team.empty());
}

Method wanted_method(const Options& options, int players) {
  if (options.method == Method::kLp || options.method == Method::kLottery) return options.method;
  return asks_for_regret(options, players) ? Method::kRegret : Method::kAuto;
}

// Whether a checkpoint may take the run's config for the game.
bool can_stand_alone(const Problem& problem, const Options& options) {
  return is_builtin(*problem.source) && !options.game.empty() && !problem.goal.goes_by_leaf() &&
         problem.game && problem.game->compiler == Compiler::kDecomposition;
}

class Surveyor {
 public:
  Surveyor(Problem& problem, const Options& options, Supervisor& supervisor, Solves solves)
      : problem_(problem),
        options_(options),
        supervisor_(supervisor),
        wanted_(problem.traits.wanted),
        needs_tape_((problem.goal.has_allowances() || problem.goal.has_rows()) &&
                    !problem.goal.takes_any_equilibrium()),
        is_hurried_(wanted_ == Method::kAuto && solves == Solves::kOne && !needs_tape_) {}

  void run() {
    if (problem_.goal.has_team()) return make_teams();
    if (wanted_ == Method::kRegret && problem_.players() != 2 && make_tuples_to_learn_on()) return;
    if (wanted_ == Method::kAuto || wanted_ == Method::kLp) {
      if (const std::optional<TableShape> shape = table_shape_of(*problem_.source, supervisor_.poll()))
        return make_table(*shape);
    }
    if (problem_.players() != 2 || wanted_ == Method::kLottery) return make_form();
    if (!make_tape_by_subgame()) make_tape();
    if (problem_.game) return;
    release_freed_memory();
    add_form(problem_, supervisor_);
  }

 private:
  BranchingBudget budget() const { return is_hurried_ ? kQuickBranching : BranchingBudget(); }

  void make_teams() {
    add_form(problem_, supervisor_);
    add_teams(problem_, supervisor_);
    if (!has_constant_sum(*problem_.form))
      supervisor_.notice(
          "the game is not zero-sum: the others' own payoffs are ignored, and they play to minimise the "
          "team's");
    problem_.traits.sequences = static_cast<double>(problem_.form->sequence_count());
    // Where the tapes go first, making them counts as compiling. Their method reports a refusal.
    try {
      if (wanted_ == Method::kRegret || (wanted_ == Method::kAuto && !problem_.traits.has_few_sequences()))
        problem_.need_side_tapes(supervisor_);
    } catch (const LimitError&) {
      release_freed_memory();
    }
  }

  // Without that tape the game is still solved.
  bool make_tuples_to_learn_on() {
    try {
      problem_.need_tape(supervisor_);
      return true;
    } catch (const LimitError& error) {
      const auto* const over_budget = dynamic_cast<const OverBudget*>(&error);
      supervisor_.notice(
          fmt::format("regret minimisation is left out, and the method is chosen automatically: {}",
                      over_budget != nullptr ? "its tape needs " + over_budget->need : error.what()));
      problem_.traits.wanted = wanted_ = Method::kAuto;
      problem_.tuples.reset();
      return false;
    }
  }

  void make_form() {
    problem_.need_form(supervisor_);
    if (wanted_ == Method::kLp) return add_tuples(problem_, {}, supervisor_);
    try {
      if (wanted_ == Method::kAuto) add_tuples(problem_, kQuickBranching, supervisor_);
    } catch (const LimitError&) {
      problem_.traits.is_tape_hard = true;
    }
  }

  // False if the game is to be expanded whole.
  bool make_tape_by_subgame() {
    const Game& game = *problem_.source;
    if (!game.names_public_states() || problem_.goal.goes_by_leaf()) return false;
    const double leaves = estimate_leaves(game);
    const bool is_small = leaves <= kSmallGame;
    if (is_small && is_builtin(game)) return false;
    try {
      std::optional<CompiledGame> compiled =
          compile_by_subgame(game, problem_.solution_concept, settings_of(supervisor_, budget()));
      // A small game has only had its claims checked.
      if (!compiled || is_small) return false;
      problem_.game = std::make_shared<CompiledGame>(std::move(*compiled));
    } catch (const OverBudget&) {
      return false;
    } catch (const LimitError&) {
      if (!can_do_without_tape(leaves)) throw;
      return false;
    }
    add_objective(problem_);
    if (!options_.out.empty() && !can_stand_alone(problem_, options_)) {
      number_sets(*problem_.game, expand_pair(problem_, supervisor_).form, supervisor_.poll(),
                  supervisor_.admit("compiling"));
    }
    return true;
  }

  void make_tape() {
    Expansion expansion = expand_pair(problem_, supervisor_);
    const auto leaves = static_cast<double>(expansion.form.leaves.size());
    // Where every equilibrium pays the same, one direction is like another.
    is_hurried_ =
        is_hurried_ || (wanted_ == Method::kAuto && !needs_tape_ && is_constant_sum(expansion.form.outcomes));
    if (is_hurried_ && !problem_.goal.has_objective()) {
      const auto terms = static_cast<double>(count_trigger_terms(expansion.form, problem_.solution_concept));
      if (terms > std::max(kTermsOfALongGame, kTermsOfALongPlay * leaves)) return;
    }
    try {
      add_tape(problem_, std::move(expansion), budget(), supervisor_);
    } catch (const OverBudget& error) {
      if (needs_tape_) throw LimitError(goal_needs_tape(problem_, error));
      if (wanted_ != Method::kAuto) throw;
      problem_.traits.is_tape_hard = true;
      if (!is_hurried_) problem_.no_game = std::current_exception();
    } catch (const LimitError& error) {
      if (!can_do_without_tape(leaves)) throw;
      problem_.traits.is_tape_hard = true;
      supervisor_.notice(
          fmt::format("the tape does not fit in memory; going on with method lottery: {}", error.what()));
    }
  }

  // A table gets a tape only if that is small, for the exact answer. Asking for method lp makes that worth as
  // much as far payoffs do.
  void make_table(const TableShape& shape) {
    // A small game has its claims about public states checked, whatever form it gets.
    if (problem_.players() == 2 && static_cast<double>(shape.cell_count()) <= kSmallGame)
      make_tape_by_subgame();
    problem_.need_form(supervisor_);
    const double triggers = problem_.traits.table_triggers =
        count_table_triggers(shape, problem_.solution_concept);
    const double least = static_cast<double>(shape.cell_count()) * triggers / 2;
    if (least > small_program_size(true) || problem_.goal.selects() || problem_.goal.has_epsilon()) return;
    const Scales scales(*problem_.form);
    const bool is_worth_more =
        wanted_ == Method::kLp || table_scales(*problem_.form, scales, {}).has_far_payoffs;
    const double most = !is_worth_more && (scales.is_badly_scaled() || problem_.players() != 2)
                            ? kTinyProgram
                            : small_program_size(is_worth_more);
    if (least > most) return;
    if (problem_.players() == 2) {
      add_tape(problem_, expand_pair(problem_, supervisor_), {}, supervisor_);
      static_cast<double>(program_size(*problem_.game)) > most ? problem_.game.reset()
                                                               : problem_.form.reset();
      return;
    }
    if (static_cast<double>(count_trigger_terms(*problem_.form, problem_.solution_concept)) > most) return;
    try {
      add_tuples(problem_, kQuickBranching, supervisor_);
      if (static_cast<double>(problem_.tuples->size()) > most) problem_.tuples.reset();
    } catch (const OverBudget&) {
      problem_.traits.is_tape_hard = true;
    }
  }

  bool can_do_without_tape(double leaves) const {
    release_freed_memory();
    return wanted_ == Method::kAuto && !needs_tape_ &&
           supervisor_.memory().has_room_for(kLotteryBytesPerLeaf * leaves);
  }

  Problem& problem_;
  const Options& options_;
  Supervisor& supervisor_;
  Method wanted_;
  /// Unless the game is a table: no method without a tape takes its goal.
  bool needs_tape_;
  bool is_hurried_;
};

Problem make_problem(const Game& game, const Options& options, std::span<const double> leaf_values,
                     Supervisor& supervisor, bool resumes, const std::function<void(Problem&)>& add_forms) {
  check_players(game);
  const auto column = std::make_shared<const std::vector<double>>(
      leaf_values.empty() ? column_values(game, options) : std::vector<double>());
  if (leaf_values.empty()) leaf_values = *column;
  if (supervisor.team() != nullptr) check_spreadable(game, options, !leaf_values.empty(), resumes);
  refuse_if_too_large(game, supervisor);
  Problem problem{
      .source = &game, .column = column, .solution_concept = concept_for(game, options, supervisor.poll())};
  problem.traits.wanted = wanted_method(options, game.players());
  naming_game(game, [&] { problem.goal = goal_for(game, options, leaf_values, supervisor.poll()); });
  supervisor.workers().execute([&] { add_forms(problem); });
  if (problem.spread || can_stand_alone(problem, options))
    problem.standalone_fingerprint =
        with_goal(fingerprint_of(game, problem.solution_concept, problem.goal.weights), problem.goal);
  release_freed_memory();
  return problem;
}

}  // namespace

Problem survey(const Game& game, const Options& options, std::span<const double> leaf_values,
               Supervisor& supervisor, Solves solves) {
  return make_problem(game, options, leaf_values, supervisor, false, [&](Problem& problem) {
    naming_game(game, [&] {
      supervisor.team() != nullptr ? prepare_on_ranks(problem, options, supervisor)
                                   : Surveyor(problem, options, supervisor, solves).run();
    });
    problem.traits.starts_with_tape = problem.game != nullptr;
    problem.describe();
  });
}

Problem restore_problem(const Game& game, const Options& options, std::span<const double> leaf_values,
                        Supervisor& supervisor, const std::filesystem::path& checkpoint) {
  return make_problem(game, options, leaf_values, supervisor, true,
                      [&](Problem& problem) { restore_forms(problem, options, supervisor, checkpoint); });
}

}  // namespace correq
