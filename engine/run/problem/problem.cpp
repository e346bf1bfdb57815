#include "run/problem/problem.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/numbers.h"
#include "compile/shards/invariants.h"
#include "compile/shards/set_numbers.h"
#include "compile/shards/subgame_compiler.h"
#include "games/catalog/registry.h"
#include "games/forms/expand.h"
#include "games/forms/objective.h"
#include "games/forms/payoff_scale.h"
#include "games/forms/size_estimate.h"
#include "run/problem/fingerprint.h"
#include "run/problem/restoring.h"
#include "run/problem/spreading.h"
#include "run/problem/steps.h"

namespace correq {
namespace {

// About a tenth of a second. The branching compiler gets no more from method auto until the others have
// failed.
constexpr BranchingBudget kQuickBranching{.size = 1'000'000, .work = 6'000'000};

// What the lottery method takes at least, beside what the sets do.
constexpr double kLotteryBytesPerLeaf = 40;

bool leaves_the_choice(const Options& options) {
  return options.method == Method::kAuto && options.preset == Preset::kAuto &&
         find_rule(options.rule) == nullptr && options.precision != Precision::kF32;
}

void add_tuples(Problem& problem, const BranchingBudget& budget, Supervisor& supervisor) {
  problem.tuples = std::make_shared<const TupleTape>(compile_tuples(
      *problem.form, problem.solution_concept, budget, supervisor.poll(), supervisor.admit("compiling")));
}

bool is_table(const SequenceForm& form) {
  const auto& [first, second] = form.players;
  return first.infoset_count() == 1 && second.infoset_count() == 1 &&
         form.leaves.size() == std::size_t{first.infosets[0].actions} * second.infosets[0].actions &&
         std::ranges::none_of(form.leaves, [](const Leaf& leaf) {
           return leaf.sequences[0] == kEmptySequence || leaf.sequences[1] == kEmptySequence;
         });
}

// A table keeps its tape only if that is small, for the exact answer. Asking for method lp makes that worth
// as much as bad scaling does.
void prepare_table(Problem& problem, Expansion expansion, const Options& options, Supervisor& supervisor) {
  const SequenceForm& form = expansion.form;
  const std::uint64_t deviations = form.players[0].infosets[0].actions + form.players[1].infosets[0].actions;
  const std::uint64_t least =
      form.leaves.size() * (problem.solution_concept == Concept::kEfce ? deviations / 2 : 1);
  if (least <= small_program_size(true)) {
    const std::uint64_t most =
        small_program_size(options.method == Method::kLp || PayoffScale(form.outcomes, 0).is_badly_scaled() ||
                           PayoffScale(form.outcomes, 1).is_badly_scaled());
    if (least <= most) add_tape(problem, std::exchange(expansion, {}), {}, supervisor);
    if (problem.game && lp_size(*problem.game) <= most) return;
  }
  problem.game.reset();
  expansion = {};
  release_freed_memory();
  add_form(problem, supervisor);
}

// Whether a checkpoint may take the run's config for the game.
bool can_stand_alone(const Problem& problem, const Options& options) {
  return is_builtin(*problem.source) && !options.game.empty() && problem.goal.leaf_values.empty() &&
         problem.game && problem.game->compiler == Compiler::kDecomposition;
}

// False if the game is to be expanded whole.
bool prepare_by_subgame(Problem& problem, const Options& options, Supervisor& supervisor) {
  const Game& game = *problem.source;
  if (!game.names_public_states() || !problem.goal.leaf_values.empty()) return false;
  const double leaves = estimate_leaves(game);
  const bool is_small = leaves <= kSmallGame;
  if (is_small && is_builtin(game)) return false;
  try {
    std::optional<CompiledGame> compiled = compile_by_subgame(
        game, problem.solution_concept,
        settings_of(supervisor, leaves_the_choice(options) ? kQuickBranching : BranchingBudget()));
    // A small game has only had its claims checked.
    if (!compiled || is_small) return false;
    problem.game = std::make_shared<CompiledGame>(std::move(*compiled));
  } catch (const OverBudget&) {
    return false;
  } catch (const LimitError&) {
    // The other way ends in the lottery method, if that fits.
    release_freed_memory();
    if (!leaves_the_choice(options) || !supervisor.memory().has_room_for(kLotteryBytesPerLeaf * leaves))
      throw;
    return false;
  }
  add_objective(problem);
  const bool is_stored_whole = !options.out.empty() && !can_stand_alone(problem, options);
  if (is_stored_whole || options.method == Method::kLp || suits_program(*problem.game, options, true)) {
    number_sets(*problem.game, expand_pair(problem, supervisor).form, supervisor.poll(),
                supervisor.admit("compiling"));
  }
  return true;
}

void prepare_pair(Problem& problem, const Options& options, Supervisor& supervisor) {
  if (prepare_by_subgame(problem, options, supervisor)) return;
  Expansion expansion = expand_pair(problem, supervisor);
  if ((leaves_the_choice(options) || options.method == Method::kLp) && is_table(expansion.form))
    return prepare_table(problem, std::move(expansion), options, supervisor);
  if (!leaves_the_choice(options)) return add_tape(problem, std::move(expansion), {}, supervisor);
  const auto leaves = static_cast<double>(expansion.form.leaves.size());
  try {
    return add_tape(problem, std::move(expansion), kQuickBranching, supervisor);
  } catch (const OverBudget&) {
    release_freed_memory();
  } catch (const LimitError&) {
    release_freed_memory();
    if (!supervisor.memory().has_room_for(kLotteryBytesPerLeaf * leaves)) throw;
    supervisor.notice("the tape does not fit in memory; going on with method lottery");
  }
  add_form(problem, supervisor);
}

void prepare_any(Problem& problem, const Options& options, Supervisor& supervisor) {
  if (options.method != Method::kLp && options.method != Method::kLottery && !leaves_the_choice(options))
    supervisor.notice(
        "the tape's regret minimisation and its options are for two players; choosing the method "
        "automatically");
  add_form(problem, supervisor);
  if (options.method == Method::kLottery) return;
  if (options.method == Method::kLp) return add_tuples(problem, {}, supervisor);
  try {
    add_tuples(problem, kQuickBranching, supervisor);
  } catch (const LimitError&) {
    // The lottery method needs no tape.
  }
}

}  // namespace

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

std::uint64_t lp_size(const CompiledGame& game) {
  const TapeSize size = measure(game);
  return size.products + 2 * size.entries;
}

bool suits_program(const CompiledGame& game, const Options& options, bool is_badly_scaled) {
  return leaves_the_choice(options) && lp_size(game) <= small_program_size(is_badly_scaled);
}

void refuse_if_too_large(const Game& game, const Supervisor& supervisor) {
  const MemoryBudget& memory = supervisor.memory();
  const int ranks = supervisor.team() != nullptr ? supervisor.team()->ranks() : 1;
  naming_game(game, [&] {
    const double leaves = estimate_leaves(game);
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

Problem compile_problem(const Game& game, const Options& options, std::span<const double> leaf_values,
                        Supervisor& supervisor, const std::filesystem::path& checkpoint) {
  check_players(game);
  if (supervisor.team() != nullptr)
    check_spreadable(game, options, !leaf_values.empty(), !checkpoint.empty());
  refuse_if_too_large(game, supervisor);
  Problem problem{.source = &game, .solution_concept = options.solution_concept};
  naming_game(game, [&] { problem.goal = {weights_of(options, game.players()), leaf_values}; });
  supervisor.workers().execute([&] {
    if (!checkpoint.empty()) return restore_problem(problem, options, supervisor, checkpoint);
    const bool is_pair = game.players() == 2 && options.method != Method::kLottery;
    const auto prepare =
        supervisor.team() != nullptr ? prepare_on_ranks : (is_pair ? prepare_pair : prepare_any);
    naming_game(game, [&] { prepare(problem, options, supervisor); });
  });
  if (problem.spread || can_stand_alone(problem, options))
    problem.standalone_fingerprint = fingerprint_of(game, problem.solution_concept, problem.goal.weights);
  release_freed_memory();
  return problem;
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

Problem with_tuples(Problem problem, Supervisor& supervisor) {
  if (!problem.tuples) supervisor.workers().execute([&] { add_tuples(problem, {}, supervisor); });
  return problem;
}

Problem with_tape(Problem problem, Supervisor& supervisor) {
  problem.form.reset();
  problem.tuples.reset();
  problem.is_table = false;
  supervisor.workers().execute([&] { add_tape(problem, expand_pair(problem, supervisor), {}, supervisor); });
  return problem;
}

void Problem::aim_at(const PlayerValues& weights) {
  goal.weights = weights;
  if (form) form->aim_at(weights);
  if (game) add_objective(*this);
}

const char* Problem::compiler(Method method) const {
  if (game) return compiler_name(game->compiler);
  return tuples && method != Method::kLottery ? compiler_name(Compiler::kBranching) : "none";
}

const char* compiler_name(Compiler compiler) {
  return compiler == Compiler::kBranching ? "branching" : "decomposition";
}

}  // namespace correq
