#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "solvers/program/simplex.h"
#include "solvers/program/tuples/first_order.h"
#include "solvers/program/tuples/relaxed_program.h"

namespace correq {

/// Counts, not times, so that every machine finds the same bound.
struct RelaxationBudget {
  /// Of the tuples, their equations and the triggers' terms. Past it come the coarser concepts, and then the
  /// bound stays that of shared information.
  std::uint64_t size = 12'000'000;
  /// The simplex method has the first turn at a program with at most so many rows, and a later one at these.
  Index rows_for_simplex_first = 2'500;
  Index rows_for_simplex = 20'000;
  /// Of the first-order method: its iterations, and those times the program's coefficients.
  std::int64_t iterations = 100'000;
  std::int64_t work = 10'000'000'000;
};

/// Bounds the best equilibrium of any game from above; see docs/internals/bound.md. The bound is valid from
/// the start and only falls. It depends on the number of steps alone, also across an archive. Large programs
/// use the threads of the caller's arena.
class Relaxation {
 public:
  /// `form` is that of `source`, with an objective, and both must outlive this. It does no work yet.
  /// `tolerance`, in the objective's units, is how near to the relaxed optimum is near enough.
  Relaxation(const Game& source, const GameForm& form, Concept solution_concept, double tolerance,
             Poll poll = never_stop, Admit admit = admit_all, const RelaxationBudget& budget = {});
  ~Relaxation();

  /// Works for a fraction of a second, or for an eighth of what the simplex method has done. If
  /// `admit` or `poll` throws, the step has not happened. Returns what it had to leave out for its size, if
  /// anything.
  std::string step();

  /// About the most memory that it takes.
  static double bytes_needed(const GameForm& form, Concept solution_concept,
                             const RelaxationBudget& budget = {});

  Work work() const { return work_; }

  /// No equilibrium's objective exceeds it.
  double bound() const { return bound_; }

  /// Whether further steps would do nothing.
  bool is_exhausted() const { return stage_ == Stage::kDone; }

  /// A guess at how much further steps could still take from the bound. Infinite while there is none.
  double hope() const { return is_exhausted() ? 0 : hope_; }

  void archive(Archive& archive);

 private:
  enum class Stage : std::uint8_t { kWalk, kBuild, kSimplex, kFirstOrder, kDone };
  struct Workspace;

  /// False if the program is past the budget.
  bool open_workspace();
  std::string build();
  void run_simplex();
  void run_first_order();
  /// Returns the duals' own bound, in the units of the costs.
  double take(std::span<const double> duals);
  /// Goes on to the true game's program if the clipped one has not done.
  void end_program(bool is_solved);

  const Game& source_;
  const GameForm& form_;
  /// Of the program.
  Concept concept_;
  double tolerance_;
  Poll poll_;
  Admit admit_;
  RelaxationBudget budget_;

  Stage stage_ = Stage::kWalk;
  double bound_;
  double hope_ = HUGE_VAL;
  Work work_ = 0;
  bool is_past_clipping_ = false;
  /// The simplex method's pivots left, if it is to have a turn, its work so far, and where it has paused.
  std::int64_t patience_ = 0;
  Work simplex_work_ = 0;
  bool is_polishing_ = false;
  SimplexPoint point_;
  /// Loaded, until the workspace is open.
  std::optional<FirstOrder::Progress> stored_;
  std::optional<TupleFlows> flows_;
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace correq
