#pragma once

#include <functional>
#include <memory>

#include "lp/program.h"

class ClpSimplex;

namespace correq {

struct SimplexSettings {
  enum class Start { kLastBasis, kAfresh };
  /// kCrashAndPrimal starts from a rough solution, found by a penalty method that cannot be stopped.
  enum class Algorithm { kPrimal, kDual, kCrashAndPrimal };

  Start start = Start::kAfresh;
  Algorithm algorithm = Algorithm::kDual;
  /// Of primal and dual feasibility.
  double tolerance = 1e-9;
  /// Whether Clp may presolve and perturb the program. That is quicker, but its tolerances then
  /// apply to another program than ours.
  bool transforms = true;
};

/// On a badly conditioned program, Clp can refactorise again and again without an iteration.
enum class SimplexStep { kIteration, kFactorization };

/// Is called after each step, and ends the run with false.
using GoOn = std::function<bool(SimplexStep)>;

/// Clp, silent and without its signal handler. Nothing that it returns is to be trusted unchecked.
class Simplex {
 public:
  /// No flow may need to exceed 1. Throws LimitError if Clp cannot index the constraints.
  explicit Simplex(const Constraints& constraints);
  ~Simplex();

  /// Maximises a cost for each column.
  void maximize(std::span<const double> costs, const SimplexSettings& settings, const GoOn& go_on);

  /// For each column, and finite.
  std::vector<double> values() const;
  /// For each row, what a unit more on its right side would earn. Finite.
  std::vector<double> duals() const;

 private:
  std::unique_ptr<ClpSimplex> model_;
};

}  // namespace correq
