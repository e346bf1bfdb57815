// Public interface: stable across releases.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "correq/bindings.h"
#include "correq/errors.h"
#include "correq/game.h"
#include "correq/options.h"

// These functions throw InputError for bad input, LimitError for a game that does not fit, and
// std::runtime_error for a failure such as a full disk. They install no signal handler and print nothing.
namespace correq {

/// kUnproven: an equilibrium, but the search for the best one has ended with the bound still above it.
/// kInfeasible: it is proved that there is no such equilibrium as was asked for.
enum class Status { kConverged, kIterationLimit, kTimeLimit, kInterrupted, kStalled, kUnproven, kInfeasible };

/// Fractions such as `21/4` or `-3`, of an equilibrium that is proved in rational arithmetic.
struct Exact {
  /// One for each player.
  std::vector<std::string> payoffs;
  /// With an objective: its proved maximum.
  std::optional<std::string> objective;
};

/// The correq that did some work. All but the version are empty in what releases before 0.3.0 stored.
struct Build {
  std::string version;
  std::string commit;
  /// Of C++.
  std::string compiler;
  /// The widest instructions that it used on that processor, such as `AVX2`.
  std::string simd;
};

/// How the answer stands to one of `Options::require`. The numbers are in the condition's own units.
struct Requirement {
  /// As written, with long lists cut short.
  std::string text;
  /// The room that it has to spare. It is met unless this is below minus the tolerance.
  double slack = 0;
  double tolerance = 0;
  /// With an objective: its rise for each unit by which the condition is eased.
  std::optional<double> price{};
  /// With Status::kInfeasible: whether the proof rests on it.
  bool is_blamed = false;
};

/// The numbers are those of the returned plan, in double precision. A run that stopped while compiling has no
/// plan: its digest is empty, and its violation and payoffs are NaN.
struct Result {
  static constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

  Status status = Status::kInterrupted;
  std::int64_t iterations = 0;
  /// The largest gain from deviating.
  double violation = kUnknown;
  /// Of the first two players; see `all_payoffs`.
  std::array<double, 2> payoffs{kUnknown, kUnknown};
  /// With an objective: the plan's value, and one that no exact equilibrium exceeds.
  std::optional<double> objective;
  std::optional<double> bound;
  /// Compiling is that of this call. Solving adds up over all resumptions.
  double compile_seconds = 0;
  double solve_seconds = 0;
  /// Of the whole process, or of the largest rank.
  std::uint64_t peak_memory_bytes = 0;
  /// A hash of the plan.
  std::string digest;

  // What was used in the end.
  double tolerance = kUnknown;
  Method method = Method::kAuto;
  Precision precision = Precision::kAuto;
  /// `decomposition`, `branching`, or `none` where no tape was needed.
  std::string compiler;
  int threads = 0;

  /// For each player, the most to be gained by deviating at any number of triggers. Empty without a plan.
  std::vector<double> gains{};
  /// What each player's triggers were held to. `tolerance` is the largest, or else one that is exceeded.
  std::vector<double> tolerances{};
  /// What each player's whole gain was held to. Empty if it had no limit.
  std::vector<double> gain_tolerances{};
  /// With an objective: what its distance from the bound was held to.
  std::optional<double> gap_tolerance{};
  std::optional<Exact> exact{};
  /// One for each player. Empty without a plan.
  std::vector<double> all_payoffs{};
  /// Set by `correq-mpi`: its ranks, and the bytes that they have sent each other since compiling.
  std::optional<int> ranks{};
  std::uint64_t bytes_sent = 0;
  Build build{};
  std::vector<Requirement> conditions{};
  /// With Status::kInfeasible: what has been proved, in words.
  std::string proof{};
  /// As in Options. With one, `objective` is what the team's lottery guarantees, and `bound` what the others'
  /// concedes. Nobody has a trigger, so the violation and the gains are 0.
  std::vector<int> team{};
};

enum class Phase { kCompiling, kLoading, kSolving, kSaving };

/// The numbers are the solver's running estimates, and are empty where it has none.
struct Progress {
  Phase phase = Phase::kCompiling;
  std::int64_t iteration = 0;
  /// Spent solving, over all resumptions.
  double seconds = 0;
  std::optional<double> violation{};
  std::optional<double> objective{};
  std::optional<double> bound{};
  /// Set once for each method, rule and precision, when it first has the least error.
  std::string stage{};
  /// For people, from the first second on: what is still unmet, and how long that may take.
  std::string outlook{};
};

/// Each may be empty. An exception from one abandons the call without saving.
struct Hooks {
  /// Called on the calling thread, when a phase begins and after each iteration, or turn of the linear
  /// program.
  std::function<void(const Progress&)> progress{};
  /// Called on the calling thread, with a warning or advice.
  std::function<void(const std::string&)> notice{};
  /// True saves and ends the run as Status::kInterrupted. Called often, from any thread, one at a time.
  std::function<bool()> stop{};
};

/// Solves `options.game`. `leaf_values`, if given, is the objective to maximise in place of
/// `options.objective`: a value for each leaf, in depth-first order.
CORREQ_PUBLIC Result solve(const Options& options, const Hooks& hooks = {},
                           std::span<const double> leaf_values = {});

/// The same for a game of your own; `options.game` is ignored. A run folder gets the game as an .efg file.
CORREQ_PUBLIC Result solve(const Game& game, const Options& options = {}, const Hooks& hooks = {},
                           std::span<const double> leaf_values = {});

/// The expected value of a number for each leaf, as a term of a condition: `by_leaf(values) + " >= 0.3"`.
CORREQ_PUBLIC std::string by_leaf(std::span<const double> values);

/// Keys and values as in a config file, such as `{{"tolerance", "1e-8"}}`.
using Overrides = std::vector<std::pair<std::string, std::string>>;

/// Continues the run in a folder. The overrides stay in force for later resumptions.
CORREQ_PUBLIC Result resume(const std::filesystem::path& folder, const Overrides& overrides = {},
                            const Hooks& hooks = {});

/// The counts are of the game as given, forced moves included, for all players together.
struct GameInfo {
  std::uint64_t infosets = 0;
  std::uint64_t connected_pairs = 0;
  std::uint64_t sequences = 0;
  std::uint64_t relevant_pairs = 0;
  /// Empty if there is a triangle.
  std::optional<std::uint64_t> scaled_extensions;
  std::uint64_t terminals = 0;
  /// For each player, the numbers of two information sets that show that the game is not triangle-free.
  std::optional<std::array<std::array<std::int64_t, 2>, 2>> triangle;
  /// The one that a solve would use.
  std::string compiler;
  /// The predicted peak of a solve.
  std::uint64_t memory_bytes = 0;
  /// With other than two, the counts of pairs are 0, and there is neither a triangle nor `scaled_extensions`.
  int players = 2;
};

/// The options are those of the solve to predict. A stop request ends it with std::runtime_error.
CORREQ_PUBLIC GameInfo info(const Game& game, const Options& options = {}, const Hooks& hooks = {});

}  // namespace correq

CORREQ_BINDS(Result, &Result::status, &Result::iterations, &Result::violation, &Result::payoffs,
             &Result::objective, &Result::bound, &Result::compile_seconds, &Result::solve_seconds,
             &Result::peak_memory_bytes, &Result::digest, &Result::tolerance, &Result::method,
             &Result::precision, &Result::compiler, &Result::threads);
CORREQ_BINDS(Progress, &Progress::phase, &Progress::iteration, &Progress::seconds, &Progress::violation,
             &Progress::objective, &Progress::bound);
CORREQ_BINDS(GameInfo, &GameInfo::infosets, &GameInfo::connected_pairs, &GameInfo::sequences,
             &GameInfo::relevant_pairs, &GameInfo::scaled_extensions, &GameInfo::terminals,
             &GameInfo::triangle, &GameInfo::compiler, &GameInfo::memory_bytes);
