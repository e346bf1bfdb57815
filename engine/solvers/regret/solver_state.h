#pragma once

#include <cstdint>

#include "judge/criteria/evaluation.h"
#include "solvers/regret/passes.h"
#include "solvers/regret/progress_watch.h"

namespace correq {

/// A plan as the executor sees it, in its own precision.
struct TrackedPlan : Evaluation {
  /// See Assessment::excess.
  double excess = 0;
};

inline constexpr TrackedPlan kUntracked{{.violation = kUnknownError}};

inline TrackedPlan untracked(int players) {
  const PlayerValues zeros = PlayerValues::filled(players);
  return {{kUnknownError, zeros, 0, zeros, zeros}};
}

/// Which Scaling the state is in.
enum class Units : std::uint8_t { kWithImpossibleLeaves, kCentered, kClipped };

/// All that a RegretSolver knows beside the executor's fields. Together they decide every later iteration.
///
/// Invariants: `rule_since`, `average_since` and `last_check` are at most `iteration`; `bound` holds for the
/// game as given, whatever the units; a rule that matches multipliers has an average and no objective.
struct SolverState {
  /// One of `all_rules()`.
  const Rule* rule = find_rule(forgetting_rule().name);
  bool doubles = false;
  bool keeps_average = true;
  Units units = Units::kWithImpossibleLeaves;
  std::int64_t iteration = 0;
  /// The iterations after which the rule and the average began.
  std::int64_t rule_since = 0;
  std::int64_t average_since = 0;
  double average_weight = 0;
  /// Where the multipliers are a distribution: their sum, and that of their products with the gains.
  double multiplier_sum = 0;
  double weighted_gain = 0;
  /// The current plan, the average as of the last check, and the plan of Field::kKept if there is one.
  TrackedPlan current = kUntracked;
  TrackedPlan average = kUntracked;
  TrackedPlan kept = kUntracked;
  std::int64_t last_check = 0;
  /// The least certified bound. Then the last check's in the executor's precision, and its source.
  double bound = 0;
  double estimated_bound = 0;
  bool estimate_is_averaged = false;
  ProgressWatch watch{};
  /// For the anchored rule, whose epochs end at the checks: see AnchoredIteration.
  double balance = 1;

  /// The anchored rule leaves `keeps_average` to the rule that follows it.
  bool has_average() const { return keeps_average && !rule->is_anchored; }
  bool has_kept() const { return kept.violation != kUnknownError; }
};

inline FieldSet fields_of(const CompiledGame& game, const SolverState& state) {
  FieldSet fields = fields_of(*state.rule, state.keeps_average, !game.objective.empty());
  return state.has_kept() ? fields.set(index_of(Field::kKept)) : fields;
}

}  // namespace correq
