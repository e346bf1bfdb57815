// Public interface: stable across releases.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "correq/bindings.h"
#include "correq/concept.h"

namespace correq {

enum class Method { kAuto, kRegret, kLp, kLottery };
enum class Preset { kAuto, kCfrPlus };
enum class Precision { kAuto, kF32, kF64 };
enum class Average { kAuto, kYes, kNo };
/// The objectives that are no weighted sum.
enum class Selection { kOff, kEntropy, kGini };

/// Everything that a solve can be told; docs/reference/configuration.md describes each option.
struct Options {
  /// The path of a game file, or a built-in game such as `goofspiel(ranks=5)`.
  std::string game;
  Concept solution_concept = Concept::kEfce;
  /// The weights of the two payoffs in the sum to maximise. Without them, any equilibrium will do.
  std::optional<std::array<double, 2>> objective;
  Method method = Method::kAuto;
  Preset preset = Preset::kAuto;
  /// In payoff units. By default, a millionth of what each player has at stake under the plan.
  std::optional<double> tolerance;
  /// Counted from the run's first iteration.
  std::optional<std::int64_t> max_iterations;
  /// In seconds.
  std::optional<double> time_limit;
  /// By default, as many as the process may use.
  std::optional<int> threads;
  Precision precision = Precision::kAuto;
  /// Whether the average plan is kept.
  Average average = Average::kAuto;
  /// In bytes. The machine's and the cgroup's limits apply in any case.
  std::optional<std::uint64_t> memory_limit;
  /// The run folder. If empty, nothing is written to disk.
  std::filesystem::path out;
  /// In seconds.
  double checkpoint_every = 600;
  /// In payoff units: the most that a player may gain by deviating at any number of triggers. Without
  /// `tolerance`, it is that too.
  std::optional<double> gain_tolerance{};
  /// The learning rule that regret minimisation starts with, such as `predictive`.
  std::string rule = "auto";
  /// Takes the place of `objective`, with a weight for each of any number of players.
  std::vector<double> weights{};
  /// Takes the place of both: every player's weight is 1, however many there are.
  bool welfare = false;
  /// Refines the information sets by each player's own past, in place of refusing imperfect recall.
  bool remember = false;
  /// For a table. It takes the place of the weights.
  Selection selection = Selection::kOff;
  /// In payoff units: what each trigger may gain. It may be negative.
  double epsilon = 0;
  /// With a selection: what it loses for each unit of the largest gain, which then falls below `epsilon` as
  /// far as that pays.
  double epsilon_price = 0;
  /// With a selection, for each player and strategy: its weight, and how many copies of itself it stands for.
  std::vector<std::vector<double>> prior{};
  std::vector<std::vector<double>> repeats{};
  /// Takes the place of the weights: a further column of the game's CSV file. A `-` before its name minimises
  /// it.
  std::string objective_column{};
  /// Takes the place of the weights: the payoff of the player who gets least.
  bool maxmin = false;
  /// Linear conditions on the expected payoffs, such as `u1 - u2 <= 3`; see also `by_leaf`.
  std::vector<std::string> require{};
  /// The players who cannot disobey, counted from 1.
  std::vector<int> committed{};
  /// The folder of a run on a game with the same tree, whose answer and prices this one begins from.
  std::filesystem::path start{};
  /// These players, counted from 1, share one lottery and maximise the sum of their payoffs. The others share
  /// another and minimise it.
  std::vector<int> team{};

  bool operator==(const Options&) const = default;
};

}  // namespace correq

CORREQ_BINDS(Options, &Options::game, &Options::solution_concept, &Options::objective, &Options::method,
             &Options::preset, &Options::tolerance, &Options::max_iterations, &Options::time_limit,
             &Options::threads, &Options::precision, &Options::average, &Options::memory_limit, &Options::out,
             &Options::checkpoint_every);
