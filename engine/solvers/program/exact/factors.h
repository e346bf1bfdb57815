#pragma once

#include <span>
#include <vector>

#include "solvers/program/exact/work_meter.h"

namespace correq {

/// A square matrix B of rationals as sparse LU factors, and the columns that were replaced since.
class Factors {
 public:
  explicit Factors(WorkMeter& meter) : meter_(meter) {}

  /// Takes any number of columns, with `rows` rows, and picks a largest independent set of them. Returns for
  /// each row the number of the column that was eliminated there, or kNone. From now on that column of B has
  /// the row's number, and a row with kNone has its own unit column.
  std::vector<Index> factorize(Index rows, std::span<const SparseVector* const> columns);

  /// Turns b into the x with B x = b.
  void solve(std::vector<Rational>& values) const;
  /// Turns c into the y with y B = c.
  void solve_transposed(std::vector<Rational>& values) const;

  /// `solved` is the new column after `solve`.
  void replace_column(Index position, const std::vector<Rational>& solved);

  /// Whether factorising anew would pay.
  bool is_stale() const { return replaced_items_ > 2 * factored_items_; }

 private:
  /// The identity, but for one column: `pivot` at `position`, and `others` elsewhere. B is a product of
  /// these.
  struct Elementary {
    Index position = 0;
    Rational pivot;
    SparseVector others;
  };

  WorkMeter& meter_;
  /// L in the order of elimination, U in the reverse, then the replacements.
  std::vector<Elementary> factors_;
  std::size_t factored_items_ = 0;
  std::size_t replaced_items_ = 0;
};

}  // namespace correq
