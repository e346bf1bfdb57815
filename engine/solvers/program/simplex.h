#pragma once

#include <functional>
#include <memory>

#include "solvers/program/program.h"

class ClpSimplex;

namespace correq {

struct SimplexSettings {
  enum class Start { kLastBasis, kAfresh };
  /// kCrashAndPrimal starts from a rough solution, found by a penalty method .
  enum class Algorithm { kPrimal, kDual, kCrashAndPrimal };

  Start start = Start::kAfresh;
  Algorithm algorithm = Algorithm::kDual;
  /// Of primal and dual feasibility.
  double tolerance = 1e-9;
  /// Whether Clp may presolve and perturb the program. That is quicker, but its tolerances then
  /// apply to another program than ours.
  bool transforms = true;
};

/// On a badly conditioned program, Clp can refactorise again and again without an iteration. On a large one,
/// it can go for minutes without either.
enum class SimplexStep { kIteration, kFactorization, kWaiting };

/// Is called after each step, from any thread but one at a time, and ends the work with false.
using GoOn = std::function<bool(SimplexStep)>;

/// A vertex, named by the columns that may lie between their bounds and the rows that may have slack.
struct Basis {
  enum class Place : std::uint8_t { kBasic, kAtLower, kAtUpper };
  std::vector<Place> columns;
  std::vector<bool> slack_rows;
};

/// Clp, silent and without its signal handler. Nothing that it returns is to be trusted unchecked. Its own
/// exceptions become std::runtime_error.
class Simplex {
 public:
  /// No flow may need to exceed 1. Throws LimitError if Clp cannot index the constraints.
  Simplex(const Constraints& constraints, const Poll& poll);

  /// For a row that the others imply.
  void ignore_row(Index row);

  /// Maximises a cost for each column. If Clp cannot be stopped in time, all that follows is 0.
  void maximize(std::span<const double> costs, const SimplexSettings& settings, const GoOn& go_on);

  /// For each column, and finite.
  std::vector<double> values() const;
  /// For each row, what a unit more on its right side would earn. Finite.
  std::vector<double> duals() const;

  Basis basis() const;

 private:
  /// Null once it has been given up.
  std::shared_ptr<ClpSimplex> model_;
  int columns_;
  int rows_;
};

}  // namespace correq
