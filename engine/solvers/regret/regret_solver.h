#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "judge/criteria/shadow_prices.h"
#include "solvers/regret/kernels/executor.h"
#include "solvers/regret/kernels/judge.h"
#include "solvers/regret/row_prices.h"
#include "solvers/regret/state_prices.h"

namespace correq {

/// The scaled-extension regret circuit: the mediator learns a plan against triggers that learn replies. It
/// measures, and leaves it to its caller to say when that is good enough.
class RegretSolver {
 public:
  struct Settings {
    /// When floats are too coarse.
    bool may_use_doubles = false;
    /// Asked with the further bytes that doubles, or a change of rule, would take; and with its name.
    std::function<bool(std::uint64_t, const std::string&)> has_room_for =
        [](std::uint64_t, const std::string&) { return true; };
    std::size_t vector_bytes = ExecutorSettings().vector_bytes;
    /// Once it has thrown, the solver is of no further use.
    Poll poll = never_stop;
    /// If the game is a trunk.
    ExecutorHost* host = nullptr;
    /// What is asked beside the game's objective. It must outlive the solver.
    const Goal* goal = nullptr;
  };

  enum class Event : std::uint8_t {
    kNothing,
    kMovedToDoubles,
    kChangedRule,
    kStoppedClipping,
    /// The error has stopped falling, at the level of rounding or above it. Stepping on is allowed.
    kStalledByRounding,
    kStalled,
  };

  struct OwnPlan {
    Field field = Field::kRegrets;
    TrackedPlan tracked;
    /// Whether it was tracked in the latest iteration.
    bool is_fresh = false;
  };

  /// The state before the first iteration. Without a rule, it takes the one that suits the objective.
  static SolverState first_state(const CompiledGame& game, const Rule* rule, bool doubles,
                                 bool keeps_average);
  /// The same for going on from the fields of a state on another game with the same tree.
  static SolverState warm_state(const CompiledGame& game, const SolverState& other);
  static std::uint64_t bytes_needed(const CompiledGame& game, const SolverState& state, int threads,
                                    ExecutorHost* host = nullptr);

  /// The most that it takes from that state on: while it moves to later rules, to doubles if it may, and if
  /// `anchors` to the anchored rule.
  static std::uint64_t peak_bytes(const CompiledGame& game, SolverState state, int threads,
                                  bool may_use_doubles, bool anchors);

  /// To go on from a later state, write its `fields_of` into `executor()`. Game and workers must outlive
  /// this.
  RegretSolver(const CompiledGame& game, const SolverState& state, Workers& workers, Settings settings);

  /// One iteration. It does not depend on any tolerance or limit.
  Event step();

  /// Goes on with the anchored rule, keeping the best plan and bound, if that fits in memory.
  void move_to_anchored();

  /// The current plan, then the average and the kept one as far as they exist.
  std::vector<OwnPlan> plans() const;

  /// At a check, the average, the whole gains and the bound are tracked too.
  bool has_just_checked() const { return state_.iteration > 0 && state_.last_check == state_.iteration; }
  std::int64_t iterations_between_checks() const;

  /// With an objective: the least bound certified so far.
  std::optional<double> bound() const;
  /// A bound from the current prices, or from their average. It costs several iterations.
  double certify(bool averaged) const;

  /// A proof that the goal cannot be met, if its last step has found one.
  const std::optional<Refutation>& refutation() const { return refutation_; }
  /// For each of the goal's rows, in the game's units.
  std::vector<double> row_prices() const;

  /// What a goal with rows adds to the state.
  void archive_rows(Archive& archive);

  /// The error that one rounding of the executor can cause, in the game's units.
  double rounding() const;

  const SolverState& state() const { return state_; }
  Executor& executor() const { return *executor_; }

 private:
  std::unique_ptr<Executor> make_executor(const SolverState& state) const;
  Totals run(Pass pass) const;
  void learn(bool checks);
  void check();
  void step_anchored();
  void certify_if_worthwhile();
  void try_to_refute();
  TrackedPlan track(const Totals& totals, const RowPrices::Reading& reading, bool averaged) const;
  RowPrices::Reading read(const Totals& totals, Field shares) const;
  std::vector<double> row_multipliers(bool averaged) const;
  /// The mediator's best response to the prices: in the executor's precision and units, or certified and in
  /// the game's.
  enum class Care : std::uint8_t { kEstimate, kCertify };
  double respond(Care care, bool averaged, std::span<const double> multipliers, bool counts_objective) const;
  OwnPlan leading_plan() const;

  Event react(ProgressWatch::Trend trend);
  bool is_misled_by_clipping() const;
  bool fall_back();
  bool move_to_doubles();
  /// If `afresh`, the leading plan becomes the kept one.
  SolverState state_after(const Rule& rule, Units units, bool afresh) const;
  bool move_to(const Rule& rule, Units units);
  std::uint64_t bytes_for(const SolverState& state) const;

  const CompiledGame& game_;
  Workers& workers_;
  Settings settings_;
  Scales scales_;
  SolverState state_;
  Scaling scaling_;
  std::unique_ptr<Executor> executor_;
  const Goal& goal_;
  RowPrices rows_;
  std::optional<Refutation> refutation_;
};

}  // namespace correq
