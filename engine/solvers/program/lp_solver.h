#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "judge/criteria/clipping.h"
#include "judge/criteria/shadow_prices.h"
#include "solvers/program/dual_bound.h"
#include "solvers/program/program.h"
#include "solvers/program/simplex.h"

namespace correq {

/// Is told the iterations so far, often, and pauses the work with false.
using GoOnAt = std::function<bool(std::int64_t iterations)>;

/// Finds equilibria by the simplex method in doubles, in attempts with ever more careful settings. Whenever
/// it stops, its plan is a valid one and its bound holds; how good they are is for the caller to judge. The
/// tape must outlive it. If the goal may be infeasible, one penalised slack eases it, so that the duals can
/// prove that.
class LpSolver {
 public:
  /// Where the attempts stand.
  struct Progress {
    std::size_t next_attempt = 0;
    /// The iterations that a paused attempt has left.
    std::optional<std::int64_t> patience{};
    std::int64_t iterations = 0;
    /// Only in what `progress` returns.
    SimplexPoint point{};

    void archive(Archive& archive) { archive.keep(next_attempt, patience, iterations, point); }
  };

  /// `poll` is called while the program is built.
  LpSolver(EntryForm form, const Tape& tape, Concept solution_concept, const Poll& poll = never_stop,
           const Clipping& clipping = {}, const Goal& goal = {});
  LpSolver(const SequenceForm& form, const Tape& tape, Concept solution_concept,
           const Poll& poll = never_stop, const Clipping& clipping = {})
      : LpSolver(EntryForm(form, tape), tape, solution_concept, poll, clipping) {}

  /// `objective` has a value for each of the form's outcomes, or is empty. The first attempts at a later
  /// objective start from the basis of the last.
  void aim_at(std::span<const double> objective, Interval kept = Clipping::kNothing);

  /// Makes the next attempt, or goes on with one that `go_on` or the allowance has paused. `go_on` is told
  /// the iterations since the objective was set. False, having done nothing, if no attempt is left.
  bool attempt(const GoOnAt& go_on, Work allowance = HUGE_VAL);
  bool is_paused() const { return progress_.patience.has_value(); }
  /// Of the last call of `attempt`.
  Work work() const { return simplex_.work(); }

  Progress progress() const;
  /// After `aim_at`, for the same program, or from the first attempt for a like one.
  void go_on_from(Progress progress);

  /// For each entry of the tape, as `run_forward` takes them.
  std::vector<double> weights() const;
  /// With an objective, and unless the game is clipped: no exact equilibrium scores more. It is rounded up.
  std::optional<double> bound() const { return bound_; }
  std::int64_t iterations() const { return progress_.iterations; }

  /// Of the present duals. A trigger's `set` is its number in the form.
  ShadowPrices prices() const { return prices_from(simplex_.point().duals); }
  /// At an optimum, several sets of prices often fit. This seeks the one whose triggers' add up to least,
  /// which is the objective's rise with epsilon.
  ShadowPrices least_prices() const;
  /// For the trigger of one of the program's blocks.
  TriggerPrice priced(std::size_t block, double price) const;
  /// From the present duals, unless the game is clipped.
  std::optional<Refutation> refutation() const;

  const Tape& tape() const { return tape_; }
  const LinearProgram& program() const { return program_; }
  Basis basis() const { return simplex_.basis(); }
  /// What was taken from the payoffs and the objective. A degenerate basis need not be optimal with others.
  const ByUnit& centres() const { return centres_; }
  const Clipping& clipping() const { return clipping_; }

 private:
  double bound_from(std::span<const double> duals) const;
  ShadowPrices prices_from(std::span<const double> duals) const;

  const Tape& tape_;
  Clipping clipping_;
  ByUnit centres_;
  std::vector<ValueUnit> units_;
  double objective_scale_ = 1;
  /// In standard units.
  EntryForm form_;
  LinearProgram program_;
  DualBound priced_;
  Simplex simplex_;
  std::optional<double> bound_;
  std::optional<Index> slack_;
  Progress progress_;
  bool has_basis_ = false;
};

}  // namespace correq
