#pragma once

#include "base/archive.h"
#include "correq/options.h"

namespace correq {

/// The largest linear program, in coefficients, that is trusted to be quick. Its time then grows about
/// quadratically. Where the payoffs are badly scaled, an exact answer is worth some seconds.
constexpr double small_program_size(bool is_badly_scaled) { return is_badly_scaled ? 200'000 : 10'000; }

/// The largest that usually ends within a second. For the best equilibrium that is worth spending, since a
/// plan that is only within the tolerance can score far above the optimum.
inline constexpr double kModestProgramSize = 25'000;

/// All that the choice of methods knows of a game and its goal. A checkpoint holds it, so that a resumed run
/// makes the same choice.
struct Traits {
  int players = 2;
  double leaves = 0;
  /// See `count_trigger_terms`. No linear program of the game has fewer coefficients.
  double terms = 0;
  /// About its coefficients; 0 until a tape shows them.
  double program_size = 0;
  /// For a table: its triggers. Otherwise 0.
  double table_triggers = 0;
  bool is_badly_scaled = false;
  bool is_constant_sum = false;
  bool has_objective = false;
  /// There is no objective, or all equilibria are known to score alike.
  bool any_is_best = true;

  /// That which the options name; or regret minimisation if they tune it, or if the game is spread; or else
  /// kAuto.
  Method wanted = Method::kAuto;
  /// The first form is the tape of two players. Otherwise it is a GameForm.
  bool starts_with_tape = false;
  /// The branching compiler has been given a moment, and has not ended.
  bool is_tape_hard = false;
  /// Ranks could share the tape, or do. They run regret minimisation alone.
  bool can_spread = false;

  /// These are found again on resuming. The first has a table's number of actions for each player.
  std::vector<double> table_actions{};
  bool is_coarse = false;
  bool selects = false;
  /// As in Goal.
  bool has_allowances = false;
  bool has_rows = false;
  bool takes_any_equilibrium = false;
  bool has_team = false;
  /// Of all players; 0 if it starts with a tape.
  double sequences = 0;

  bool is_table() const { return table_triggers > 0; }
  /// Unless the game is a table: no method without a tape takes its goal.
  bool needs_tape() const { return (has_allowances || has_rows) && !takes_any_equilibrium; }
  /// As in games with many cards and few moves. Few profiles then suffice, and column generation finds them
  /// soon.
  bool has_few_sequences() const { return sequences <= 1000; }
  /// A small one gets a tape, for the exact answer.
  bool is_table_without_tape() const { return is_table() && program_size == 0; }
  /// Where payoffs nearly tie, the default tolerance can lie beyond what doubles resolve.
  bool may_need_exact_program() const {
    return is_table_without_tape() && is_badly_scaled && !selects && terms <= small_program_size(true);
  }
  bool has_small_program() const { return has_program_up_to(small_program_size(is_badly_scaled)); }
  bool has_cheap_program() const {
    return has_small_program() || (has_objective && has_program_up_to(kModestProgramSize));
  }

  /// The one that is wanted. A game that ranks could share keeps to regret minimisation too, so that one
  /// process gives the answer that several would.
  Method method() const {
    return wanted == Method::kAuto && can_spread && !has_cheap_program() ? Method::kRegret : wanted;
  }

  void archive(Archive& archive) {
    archive.keep(players, leaves, terms, program_size, table_triggers, is_badly_scaled, is_constant_sum,
                 has_objective, any_is_best, starts_with_tape, is_tape_hard, can_spread, wanted);
  }

 private:
  bool has_program_up_to(double size) const { return program_size > 0 && program_size <= size; }
};

}  // namespace correq
