#pragma once

#include <vector>

#include "solvers/program/exact/best_responses.h"
#include "solvers/program/exact/exact_program.h"
#include "solvers/program/exact/factors.h"
#include "solvers/program/simplex.h"

namespace correq {

/// The revised simplex method in rational arithmetic, from any basis. Every function may throw WorkEnded.
///
/// Row i has the slack variable `columns + i`, so that A x + slack = b. Invariants: `basic_` lists one
/// variable for each row, and `factors_` are of their columns; the others lie at a bound, or at 0 if they are
/// free.
class ExactSimplex {
 public:
  /// The basis may be singular or have too many columns; slacks fill in. The program must outlive this.
  ExactSimplex(const ExactProgram& program, const Basis& basis, WorkMeter& meter);

  bool is_optimal() const;

  /// Pivots until it is, first by the dual method and then by the primal one. False if the program has no
  /// solution; the certificate's duals then show that.
  bool optimize(const std::function<void()>& after_pivot);

  /// Valid after construction, and after `optimize`.
  Certificate certificate() const;
  Basis basis() const;

 private:
  enum class Kind : std::uint8_t { kFlow, kFree, kSlack, kFixed };

  struct Variable {
    Kind kind = Kind::kFlow;
    bool is_basic = false;
    Rational value;
    /// What a unit more would earn; 0 if it is basic.
    Rational profit;
    /// A second, infinitesimal profit or value, which only breaks ties. Without it the methods go in circles.
    double tie_break = 0;
    /// Devex estimates (Harris, 1973) of the squared length of its edge.
    double weight = 1;

    bool can_rise() const { return kind != Kind::kFixed && (kind != Kind::kFlow || value < 1); }
    bool can_fall() const { return kind == Kind::kFree || (kind != Kind::kFixed && value > 0); }
    bool is_worth_moving() const { return profit > 0 ? can_rise() : profit < 0 && can_fall(); }
    /// Above the upper bound if positive, below the lower if negative.
    int infeasibility() const;
  };

  const SparseVector& column_of(Index variable) const;
  void factorize(const std::vector<Index>& wanted);
  void compute_values();
  void compute_profits();
  /// These fill `column_` with the inverse basis times a column, and `row_` with a row of it times all
  /// columns.
  void load_column(Index variable);
  void load_row(Index position);
  void move(Index entering, const Rational& step);
  void exchange(Index position, Index entering);

  bool dual_pivot();
  bool primal_pivot();
  void start_ties(bool of_basic);

  const ExactProgram& program_;
  WorkMeter& meter_;
  Factors factors_;
  std::vector<SparseVector> slack_columns_;
  /// Each row's coefficients, the slack's included.
  std::vector<std::vector<std::pair<Index, const Rational*>>> rows_;
  std::vector<Variable> variables_;
  std::vector<Index> basic_;
  std::vector<Rational> duals_;
  std::vector<Rational> column_;
  /// Negated. `row_items_` lists the variables that are not basic and whose item is not 0.
  std::vector<Rational> row_;
  std::vector<Index> row_items_;
  bool is_infeasible_ = false;
};

}  // namespace correq
