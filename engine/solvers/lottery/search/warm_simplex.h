#pragma once

#include <memory>
#include <span>
#include <vector>

#include "solvers/lottery/search/search_game.h"

class ClpSimplex;

namespace correq {

/// Rows or columns of a matrix, one after the other.
struct SparseLines {
  /// Leaves out a zero, and cuts down what Clp could not tell apart beside entries of about 1.
  void add(std::size_t index, double entry);
  void end_line() { starts.push_back(static_cast<int>(entries.size())); }
  int count() const { return static_cast<int>(starts.size()) - 1; }

  std::vector<int> starts{0};
  std::vector<int> indices;
  std::vector<double> entries;
};

/// Clp, for a program that changes between solves and keeps its basis. It minimises, and no variable is
/// negative. Nothing that it returns is to be trusted unchecked.
class WarmSimplex {
 public:
  explicit WarmSimplex(double resolution);
  ~WarmSimplex();

  ///  Returns the first one's number.
  int add_columns(const SparseLines& columns, std::span<const double> costs);

  /// Adds rows `sum <= slack`, and returns the column of the first slack; the others follow it.
  int add_elastic_rows(const SparseLines& rows, double penalty);

  /// Pivots for a fraction of a second. False if there is more to do.
  bool solve(bool is_dual, Work& work);

  ClpSimplex* operator->() const { return model_.get(); }

 private:
  std::unique_ptr<ClpSimplex> model_;
};

}  // namespace correq
