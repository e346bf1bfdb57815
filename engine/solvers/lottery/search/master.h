#pragma once

#include <span>
#include <vector>

#include "solvers/lottery/search/search_game.h"
#include "solvers/program/simplex.h"

namespace correq {

/// The best lottery over some profiles, against some deviations, as a linear program that stays warm:
///
///     maximise  sum of weight x objective  -  penalty x sum of slacks
///     where     the weights sum to 1,  and in each row  sum of weight x gain <= its slack
///
/// Nothing that it returns is to be trusted unchecked.
class Master {
 public:
  /// `resolution` is how far a row may be off.
  Master(double penalty, double resolution);

  /// Each line has the gains of one profile, or those from one deviation. Clp sees a column divided by its
  /// size, so that a profile which pays -1e9 can still be used, once in a billion draws.
  void add_column(std::span<const double> gains, double objective, double size);
  void add_row(std::span<const double> gains);
  /// Both are ascending. The others keep their order.
  void remove(std::span<const Index> columns, std::span<const Index> rows);

  double penalty() const { return penalty_; }
  void set_penalty(double penalty);

  /// Pivots for a fraction of a second, and adds that to `work`. False if there is more to do.
  bool solve(Work& work);

  double weight(std::size_t column) const;
  bool is_basic(std::size_t column) const;

  double multiplier(std::size_t row) const;
  /// Whether the row is one of those that define the vertex.
  bool is_tight(std::size_t row) const;
  double total_slack() const;
  /// With the penalty. A column improves on it if its objective, less its gains at their multipliers, is
  /// higher.
  double value() const;
  std::size_t coefficient_count() const;

  void archive(Archive& archive);

 private:
  Simplex simplex_;
  /// The program's columns: that of each profile, and that of each row's slack. Its row 0 sums the weights.
  std::vector<Index> columns_, slacks_;
  std::vector<double> sizes_;
  double resolution_;
  double penalty_;
  bool is_dual_ = false;
};

}  // namespace correq
