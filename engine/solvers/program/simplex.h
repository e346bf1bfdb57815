#pragma once

#include <cmath>
#include <functional>

#include "base/archive.h"
#include "base/work.h"
#include "solvers/program/program.h"

namespace correq {

struct SimplexSettings {
  enum class Start { kLastBasis, kAfresh };
  /// kCrashAndPrimal starts from a rough solution, found by a penalty method.
  enum class Algorithm { kPrimal, kDual, kCrashAndPrimal };

  Start start = Start::kAfresh;
  Algorithm algorithm = Algorithm::kDual;
  /// Of primal feasibility, and unless that has its own, of dual feasibility.
  double tolerance = 1e-9;
  /// Whether Clp may presolve and perturb the program. That is quicker, but its tolerances then
  /// apply to another program than ours.
  bool transforms = true;
  std::optional<double> dual_tolerance{};
  /// Rows usually come scaled, and Clp is slower and less exact after its own scaling.
  bool scales = false;
};

/// On a badly conditioned program, Clp can refactorise again and again without an iteration. On a large one,
/// it can go for minutes without either.
enum class SimplexStep { kIteration, kFactorization, kWaiting };

/// Is called after each step, from any thread but one at a time, and pauses the work with false.
using GoOn = std::function<bool(SimplexStep)>;

/// A vertex, named by the columns that may lie between their bounds and the rows that may have slack.
struct Basis {
  enum class Place : std::uint8_t { kBasic, kAtLower, kAtUpper };
  std::vector<Place> columns;
  std::vector<Place> rows;

  void archive(Archive& archive) { archive.keep(columns, rows); }
};

/// All that one call of Clp leaves for the next.
struct SimplexPoint {
  /// Clp's own codes, for each column and for each row.
  std::vector<unsigned char> column_states, row_states;
  /// Finite. A dual is what a unit more on its row's right side would earn.
  std::vector<double> values, duals;
  /// If the work was paused in the presolved program: that one's codes, and its columns' values.
  std::vector<unsigned char> presolved_states;
  std::vector<double> presolved_values;
  bool is_paused = false;

  void archive(Archive& archive) {
    archive.keep(column_states, row_states, values, duals, presolved_states, presolved_values, is_paused);
  }
};

struct SimplexColumn {
  std::vector<Coefficient> entries{};
  Interval range{0, HUGE_VAL};
  double cost = 0;
};

/// A linear program that may change between solves, and the one way to Clp. Each solve gives Clp a fresh
/// copy, so its result follows from the program and the point alone, and an archive of those resumes it bit
/// for bit. Clp stays silent and installs no signal handler, and its exceptions become std::runtime_error.
/// What it returns is made finite, and is otherwise not to be trusted unchecked.
class Simplex {
 public:
  Simplex() = default;
  /// No flow may need to exceed 1.
  Simplex(const Constraints& constraints, const Poll& poll);

  Index column_count() const { return to_index(columns_.size()); }
  Index row_count() const { return to_index(row_ranges_.size()); }
  std::span<const SimplexColumn> columns() const { return columns_; }
  std::size_t coefficient_count() const { return coefficients_; }

  /// These return the new line's number. `entries` has one for each row or column so far; zeros are left out.
  Index add_column(std::span<const double> entries, double cost);
  Index add_row(std::span<const double> entries, Interval range = {-HUGE_VAL, 0});
  Index append(SimplexColumn column);
  /// A column with -1 in each of these rows.
  Index add_slack(std::span<const Index> rows, double cost);
  Index add_slack(Index row, double cost) { return add_slack({&row, 1}, cost); }
  /// Both are ascending. The others keep their order.
  void remove(std::span<const Index> columns, std::span<const Index> rows);

  void set_cost(Index column, double cost) { columns_[column].cost = cost; }
  /// For a row that the others imply.
  void ignore_row(Index row) { row_ranges_[row].high = HUGE_VAL; }

  void loosen_row(Index row, double amount) { row_ranges_[row].high += amount; }

  /// Maximises. It pauses after a false from `go_on`, or once it has done `allowance`, and then returns
  /// false; the next call goes on from there, unless `forget_pause` comes first. Throws LimitError if Clp
  /// cannot index the program.
  bool maximize(const SimplexSettings& settings, Work allowance = HUGE_VAL, const GoOn& go_on = {});
  /// The same from the last basis, for a fraction of a second, which it adds to `work`.
  bool improve(SimplexSettings::Algorithm algorithm, double resolution, Work& work, bool scales = false);
  void forget_pause();

  /// Of the last solve.
  Work work() const { return work_; }

  const SimplexPoint& point() const { return point_; }
  /// False, having done nothing, for one of a program of another size.
  bool set_point(SimplexPoint point);
  bool is_basic(Index column) const;
  bool has_slack(Index row) const;
  Basis basis() const;

  void archive(Archive& archive);

 private:
  std::vector<SimplexColumn> columns_;
  std::vector<Interval> row_ranges_;
  std::size_t coefficients_ = 0;
  SimplexPoint point_;
  Work work_ = 0;
};

}  // namespace correq
