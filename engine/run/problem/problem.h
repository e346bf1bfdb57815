#pragma once

#include <memory>
#include <span>

#include "compile/shards/compiled_game.h"
#include "games/forms/game_form.h"
#include "games/forms/objective.h"
#include "judge/criteria/scales.h"
#include "run/problem/supervisor.h"
#include "run/problem/traits.h"
#include "solvers/teams/team_game.h"

namespace correq {

// Memory for each leaf of a large game: what none does without, and what is usual without and with the
// average.
inline constexpr double kLeastBytesPerLeaf = 30;
inline constexpr double kLeanBytesPerLeaf = 50;
inline constexpr double kUsualBytesPerLeaf = 100;

/// For a tape that regret minimisation is to run on, of other than two players or of a side. About ten
/// seconds.
inline constexpr BranchingBudget kBudgetToLearnOn{.size = 50'000'000, .work = 600'000'000};

/// A game, a concept and an objective, with the forms that have been made of it. It begins with one, which
/// shows its traits; methods ask for the others.
struct Problem {
  /// It and the goal's leaf values must outlive the problem.
  const Game* source = nullptr;
  Goal goal{};
  /// Those values, if they are a column of the game's file and nobody else holds them.
  std::shared_ptr<const std::vector<double>> column{};
  Concept solution_concept = Concept::kEfce;
  /// Both are of the first form.
  Traits traits{};
  std::shared_ptr<const Scales> scales{};

  /// The tape of two players, whose answers are plans.
  std::shared_ptr<CompiledGame> game{};
  /// Any number of players, whose answers are lotteries; and for the linear program, a branching tape.
  std::shared_ptr<GameForm> form{};
  std::shared_ptr<const TupleTape> tuples{};
  /// That tape as regret minimisation runs it, for other than two players.
  std::shared_ptr<CompiledGame> whole{};
  /// With a team: the form as its two sides see it, and those of their tapes that have been made.
  std::shared_ptr<const TeamGame> teams{};
  std::array<std::shared_ptr<const SideTape>, 2> side_tapes{};
  /// Set if `game` is only a trunk.
  std::shared_ptr<SpreadGame> spread{};
  /// Why a tape cannot be had, once that has been tried.
  std::exception_ptr no_game{}, no_tuples{}, no_side_tapes{};
  /// The size of the budget that `tuples` was tried with.
  std::uint64_t tuples_tried_with = 0;

  /// Of `game`, or of the checkpoint that it is restored from; and of `form`. docs/internals/checkpoints.md
  /// defines them.
  std::uint64_t fingerprint = 0;
  std::uint64_t form_fingerprint = 0;
  /// Set if its checkpoints are to be standalone, and then theirs.
  std::optional<std::uint64_t> standalone_fingerprint{};

  int players() const { return source->players(); }

  /// What `need_tape` makes.
  const std::shared_ptr<CompiledGame>& compiled() const { return players() == 2 ? game : whole; }

  /// These make a form unless it is there. They throw Stopped, and LimitError for one that is too large.
  const GameForm& need_form(Supervisor& supervisor);
  const CompiledGame& need_tape(Supervisor& supervisor);
  const TupleTape& need_tuples(const BranchingBudget& budget, Supervisor& supervisor);
  /// It makes both or neither.
  void need_side_tapes(Supervisor& supervisor);

  /// Sets the scales, and the traits that the first form shows.
  void describe();
  /// Replaces the objective.
  void aim_at(const PlayerValues& weights);
};

/// About the linear program's number of coefficients, without flattening the game.
std::uint64_t program_size(const CompiledGame& game);

/// Throws LimitError, in milliseconds, if the game is clearly too large to hold, on as many ranks as there
/// are.
void refuse_if_too_large(const Game& game, const Supervisor& supervisor);

/// Numbers the sets of a game that was compiled from `source`, unless they are; see
/// compile/shards/set_numbers.h.
void number_sets(CompiledGame& game, const Game& source, const Poll& poll, const Admit& admit = admit_all);

/// For a goal that no method without a tape takes.
std::string goal_needs_tape(const Problem& problem, const OverBudget& refusal);

const char* compiler_name(Compiler compiler);
inline constexpr const char* kNoCompiler = "none";

/// Runs `action`, and names the game in an InputError or LimitError that does not do so already.
void naming_game(const Game& game, const std::function<void()>& action);

}  // namespace correq
