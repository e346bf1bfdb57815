#pragma once

#include <memory>
#include <span>

#include "compile/shards/compiled_game.h"
#include "games/forms/game_form.h"
#include "games/forms/objective.h"
#include "run/problem/supervisor.h"

namespace correq {

// Memory for each leaf of a large game: what none does without, and what is usual without and with the
// average.
inline constexpr double kLeastBytesPerLeaf = 30;
inline constexpr double kLeanBytesPerLeaf = 50;
inline constexpr double kUsualBytesPerLeaf = 100;

/// A game, a concept and an objective, ready for a method. It has either `game` or `form`.
struct Problem {
  /// It and the goal's leaf values must outlive the problem.
  const Game* source = nullptr;
  Goal goal{};
  /// The tape of two players, whose answers are plans.
  std::shared_ptr<CompiledGame> game{};
  /// Of the sequence form, the concept and the objective, or that of the checkpoint that it is restored from;
  /// docs/checkpoints.md defines it.
  std::uint64_t fingerprint = 0;
  /// Any number of players, whose answers are lotteries; and for the linear program, a branching tape.
  std::shared_ptr<GameForm> form{};
  std::shared_ptr<const TupleTape> tuples{};
  Concept solution_concept = Concept::kEfce;
  /// The form is a table, whose linear program needs no tape.
  bool is_table = false;
  /// Set if its checkpoints are to be standalone, and then theirs.
  std::optional<std::uint64_t> standalone_fingerprint{};
  /// Set if `game` is only a trunk.
  std::shared_ptr<SpreadGame> spread{};

  int players() const { return source->players(); }
  bool has_objective() const { return !(form ? form->objective : game->objective).empty(); }
  /// Replaces the objective.
  void aim_at(const PlayerValues& weights);
  /// As in Result.
  const char* compiler(Method method = Method::kAuto) const;
};

/// About the linear program's number of coefficients, without flattening the game.
std::uint64_t lp_size(const CompiledGame& game);

/// The largest `lp_size` for which method auto takes a tape's linear program. Up to here it needs a fraction
/// of a second, and is exact where regret minimisation can crawl. Its time then grows about quadratically.
/// Where the payoffs are badly scaled, an exact answer is worth some seconds.
constexpr std::uint64_t small_program_size(bool is_badly_scaled) {
  return is_badly_scaled ? 200'000 : 10'000;
}

/// Whether method auto takes the tape's linear program.
bool suits_program(const CompiledGame& game, const Options& options, bool is_badly_scaled);

/// Throws LimitError, in milliseconds, if the game is clearly too large to hold, on as many ranks as there
/// are.
void refuse_if_too_large(const Game& game, const Supervisor& supervisor);

/// Expands and compiles within the supervisor's limits. `leaf_values` takes the place of `options.objective`.
/// Method auto takes a tape only where that is quickly made. With a checkpoint, the game gets the layout that
/// is stored there, and this throws as CheckpointReader does. `options.game` must be empty unless it made the
/// game. The sets may be left without numbers, unless the linear program needs them.
Problem compile_problem(const Game& game, const Options& options, std::span<const double> leaf_values,
                        Supervisor& supervisor, const std::filesystem::path& checkpoint = {});

/// Numbers the sets of a game that was compiled from `source`, unless they are; see
/// compile/shards/set_numbers.h.
void number_sets(CompiledGame& game, const Game& source, const Poll& poll, const Admit& admit = admit_all);

/// For a problem with a form: the same with a branching tape, and for two players with a tape of their own.
/// These get the whole budget, and throw LimitError past it.
Problem with_tuples(Problem problem, Supervisor& supervisor);
Problem with_tape(Problem problem, Supervisor& supervisor);

const char* compiler_name(Compiler compiler);

/// Runs `action`, and names the game in an InputError or LimitError that does not do so already.
void naming_game(const Game& game, const std::function<void()>& action);

}  // namespace correq
