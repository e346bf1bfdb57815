#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/archive.h"
#include "solvers/program/program.h"

namespace correq {

/// Maximises over Constraints by anchored primal-dual steps, with a step for each variable that is reset at
/// each restart from how far it has just moved. docs/internals/bound.md has the formulas. It promises
/// nothing: its duals are for a caller to turn into a bound. No result depends on the number of threads.
class FirstOrder {
 public:
  /// What changes as it iterates, for the columns or for the rows: the point, the anchor, and the result of
  /// the latest step; then what sets the steps.
  struct Iterates {
    std::vector<double> point, anchor, stepped;
    std::vector<double> steps, excursions;

    void archive(Archive& archive) { archive.keep(point, anchor, stepped, steps, excursions); }
  };

  struct Progress {
    Iterates columns{}, rows{};
    /// Lengthens the duals' steps and shortens the others.
    double balance = 0.03;
    std::int64_t iterations = 0;
    std::int64_t restarted_at = 0;

    void archive(Archive& archive) { archive.keep(columns, rows, balance, iterations, restarted_at); }
  };

  /// What is known at a restart, in the units of the costs.
  struct Residuals {
    double objective = 0;
    /// The objective less each row's excess at its price.
    double lagrangian = 0;
    /// Each row's violation at the size of its price, summed; and the largest violation.
    double priced = 0;
    double largest = 0;
  };

  /// The flows start at `start`.
  FirstOrder(const Constraints& constraints, std::span<const double> costs, std::span<const double> start,
             const Poll& poll);

  static std::uint64_t bytes_needed(const Constraints& constraints);

  /// Makes one iteration, and returns whether a restart is due.
  bool iterate();

  /// Valid when a restart is due.
  Residuals residuals() const;
  /// `dual_error` is by how much the duals' bound exceeds the Lagrangian.
  void restart(const Residuals& residuals, double dual_error);

  std::int64_t iterations() const { return iterations_; }
  Progress progress() const { return {columns_, rows_, balance_, iterations_, restarted_at_}; }
  /// For one of this very program.
  void go_on_from(Progress progress);

  /// The latest, for each row.
  std::vector<double> duals() const { return rows_.in_given_order(); }

 private:
  /// The columns with their values, or the rows with their duals. Each moves along its constant plus its
  /// coefficients times the other side. They are sorted by length, which makes the loops predictable.
  struct Side : Iterates {
    /// A run of lines with the same length and floor.
    struct Run {
      Index first = 0;
      Index end = 0;
      Index length = 0;
      std::size_t first_item = 0;
      double floor = 0;
    };

    std::vector<double> in_given_order() const;
    /// Calls `visit(line, sum of term(coefficient, other line))` for each line of a run.
    template <class Term, class Visit>
    void sum_lines(const Run& run, const Term& term, const Visit& visit) const;

    /// For each given line, its place here.
    std::vector<Index> places;
    std::vector<Run> runs;
    std::vector<Index> others;
    std::vector<double> coefficients;
    std::vector<double> constants;
    /// The point's reflection in the latest step.
    std::vector<double> reflected;
    std::vector<double> sizes, first_sizes;
  };

  static void lay_out(Side& side, const Groups<Coefficient>& lines, Index first_bounded, Index end_bounded);
  static void fill(Side& side, const Groups<Coefficient>& lines, const Side& other, double sign);
  void advance(Side& side, const std::vector<double>& other, double weight) const;
  static void resize(Side& side);
  static void set_steps(Side& side, const Side& other);

  Side columns_;
  Side rows_;
  double balance_ = Progress().balance;
  std::int64_t iterations_ = 0;
  std::int64_t restarted_at_ = 0;
};

}  // namespace correq
