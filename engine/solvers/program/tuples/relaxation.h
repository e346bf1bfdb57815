#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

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

/// Bounds the best equilibrium of any game from above; see docs/bound.md. The bound is valid from the start
/// and only falls. Unless `go_on` says false, it depends on the number of steps alone. Large programs use the
/// threads of the caller's arena.
class Relaxation {
 public:
  /// `form` is that of `source`, with an objective, and both must outlive this. It does no work yet.
  /// `tolerance`, in the objective's units, is how near to the relaxed optimum is near enough.
  Relaxation(const Game& source, const GameForm& form, Concept solution_concept, double tolerance,
             Poll poll = never_stop, Admit admit = admit_all, const RelaxationBudget& budget = {});
  ~Relaxation();

  /// Works for a fraction of a second, or for the seconds of one run of the simplex method. It ends soon
  /// after a false, which may be asked for from another thread. If `admit` refuses with a LimitError, the
  /// relaxation is given up.
  void step(const std::function<bool()>& go_on);

  /// No equilibrium's objective exceeds it.
  double bound() const { return bound_; }

  /// Whether further steps would do nothing.
  bool is_exhausted() const { return stage_ == Stage::kDone; }

  /// A guess at how much further steps could still take from the bound. Infinite while there is none.
  double hope() const { return is_exhausted() ? 0 : hope_; }

  // The rest is guidance for a search, from the latest solution of the program. It proves nothing.

  /// Changes whenever the guidance does; 0 while there is none, and the rest is empty.
  int revision() const { return revision_; }
  /// Empty if the program is a coarser concept's.
  std::vector<PricedReply> prices() const;
  /// For each player and sequence, about the probability that the player's strategy plays all of it.
  std::vector<std::vector<double>> marginals() const;
  /// The same for a sequence of each player together; empty if the program does not have that tuple.
  std::optional<double> probability(std::span<const Index> tuple) const;

 private:
  enum class Stage : std::uint8_t { kWalk, kBuild, kSimplex, kFirstOrder, kDone };
  struct Workspace;

  void build();
  void run_simplex(const std::function<bool()>& go_on);
  void run_first_order(const std::function<bool()>& go_on);
  /// Returns the duals' own bound, in the units of the costs.
  double take(std::vector<double> values, std::vector<double> duals);
  /// Goes on to the true game's program if the clipped one has not done.
  void end_program(bool is_solved);

  const Game& source_;
  const GameForm& form_;
  /// Of the program.
  Concept concept_;
  bool is_coarser_ = false;
  double tolerance_;
  Poll poll_;
  Admit admit_;
  RelaxationBudget budget_;

  Stage stage_ = Stage::kWalk;
  double bound_;
  double hope_ = HUGE_VAL;
  int revision_ = 0;
  Clipping clipping_;
  std::optional<TupleFlows> flows_;
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace correq
