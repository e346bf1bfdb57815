#pragma once

#include "base/admit.h"
#include "base/poll.h"
#include "compile/polytope/branching.h"
#include "compile/shards/shard_class.h"
#include "correq/concept.h"
#include "judge/criteria/clipping.h"

namespace correq {

/// kBranching if any class needs it. Checkpoints store these numbers.
enum class Compiler { kDecomposition = 0, kBranching = 1 };

/// Raise it with any change to the shards, classes or tapes that `compile` makes of some game.
inline constexpr Index kCompilerRevision = 2;

/// How a game was compiled. Equal recipes give a game the same layout.
struct Recipe {
  Index revision = 0;
  Index shard_leaves = 0;
  BranchingOrder branching_order = BranchingOrder::kMostConnected;

  bool operator==(const Recipe&) const = default;
};

/// A game as the solver runs it: each distinct shard once, and for each copy only its sets and outcomes.
///
/// Invariants: the root's class is last and has one instance. Each set and each leaf of the game is in
/// exactly one shard. See compile/shards/invariants.h for the checks.
struct CompiledGame {
  Concept solution_concept = Concept::kEfce;
  Compiler compiler = Compiler::kDecomposition;
  /// Without its leaves, which are in the classes.
  SequenceForm form;
  /// Otherwise the form has only its outcomes, and the classes have keys; see compile/shards/set_numbers.h.
  bool has_set_numbers = true;
  /// The value to maximise, for each outcome. Empty if any equilibrium will do.
  std::vector<double> objective;
  /// For each of the goal's measures, a value for each outcome, in the units that fit their range.
  std::vector<std::vector<double>> measures;
  /// A class comes after those of its children, so the root's is last.
  std::vector<ShardClass> classes;

  /// That of the run's first call, if the game was restored from a checkpoint.
  Recipe recipe;

  Index root() const { return static_cast<Index>(classes.size() - 1); }

  /// Null for two players. With any other number, `form` is empty and each leaf is an outcome of its own.
  const GameForm* whole() const { return classes.empty() ? nullptr : classes.back().shape.whole.get(); }
  // These serve either kind.
  int players() const { return whole() != nullptr ? whole()->player_count() : 2; }
  std::size_t outcome_count() const {
    return whole() != nullptr ? whole()->leaf_count() : form.outcomes.size();
  }
  double chance(std::size_t outcome) const {
    return whole() != nullptr ? whole()->chances[whole()->leaf_outcomes[outcome]]
                              : form.outcomes[outcome].chance;
  }
  double payoff(std::size_t outcome, int player) const {
    return whole() != nullptr ? whole()->payoff(whole()->leaf_outcomes[outcome], player)
                              : form.outcomes[outcome].payoffs[player];
  }
  /// Over the leaves that chance can reach.
  Interval payoff_interval(int player) const;
  Scales scales() const { return whole() != nullptr ? Scales(*whole()) : Scales(form.outcomes, objective); }
  Clipping clipping(const Scales& scales) const {
    return whole() != nullptr ? clip_far_payoffs(*whole(), scales)
                              : clip_far_payoffs(form.outcomes, objective, scales);
  }
};

/// Over all shards, those behind stubs included.
TapeSize measure(const CompiledGame& game);
/// For each class, the same over one of its shards and all below that.
std::vector<TapeSize> measure_subtrees(const CompiledGame& game);

struct CompileSettings {
  /// Larger subgames are cut. Smaller ones stay in the cache, and would spend their time passing entries on.
  std::size_t shard_leaves = 256;
  Poll poll = never_stop;
  Admit admit = admit_all;
  BranchingOrder branching_order = BranchingOrder::kMostConnected;
  BranchingBudget branching_budget{};
};

/// The one that `compile` follows today.
Recipe recipe_of(const CompileSettings& settings = {});

/// Whether `compile` would lay out a restored game as it is.
bool has_todays_layout(const CompiledGame& game, const CompileSettings& settings = {});

/// Compiles in parallel; the result does not depend on the number of threads. Forced moves should be gone.
/// The classes that have a triangle go to the branching compiler, which throws OverBudget past one budget for
/// them all. A triangle that no single shard sees does no harm: each shard still extends those above it
/// exactly.
CompiledGame compile(SequenceForm form, Concept solution_concept, const CompileSettings& settings = {});

/// A game of any number of players as one shard, with its form's objective and without measures. Its class
/// holds no tape: the routine's shares are entries of `tuples`.
CompiledGame compile_whole(std::shared_ptr<const GameForm> form, const TupleTape& tuples,
                           Concept solution_concept, const CompileSettings& settings = {});

/// As such a game holds it.
std::vector<double> objective_of_leaves(const GameForm& form);

/// Gives tapes to classes that are settled otherwise. False if some would have to join their parents, or if a
/// part of a game has a triangle.
bool add_tapes(CompiledGame& game, const CompileSettings& settings);

/// The last step of `compile`, for a game that has all else. It drops the form's leaves.
void add_routines(CompiledGame& game, const CompileSettings& settings);

}  // namespace correq
