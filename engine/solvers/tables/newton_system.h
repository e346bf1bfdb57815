// The linear equations of one step of the interior-point method, for the held rows A:
//
//     stiffness * dx  +  transpose(A) dy  +  level  =  right.columns     (only the cells have a level)
//     A dx  -  give * dy                            =  right.rows
//     sum of dx over the cells                      =  right.level
#pragma once

#include <memory>

#include "solvers/tables/held_rows.h"

namespace correq {

struct NewtonVector {
  std::vector<double> columns{};
  std::vector<double> rows{};
  double level = 0;
};

/// All this must outlive any system that is made of it. The two diagonals are positive.
struct NewtonMatrix {
  const HeldRows& rows;
  std::span<const double> stiffness;
  std::span<const double> give;
  /// For the factors. Fresh pages for each would cost a tenth of the time.
  std::vector<double>& storage;
};

/// It lets go of the old pages before it takes more.
double* zeros_in(std::vector<double>& storage, std::size_t count);

/// Of one product and sum in a dense factorisation.
inline constexpr Work kWorkOfATerm = 0.08;

/// What factorising takes.
struct NewtonCost {
  Work work = 0;
  double bytes = 0;
  /// Of each solve after that.
  Work solving = 0;
};

/// All that the cost depends on.
struct NewtonSize {
  /// For each player.
  std::vector<double> actions{};
  std::vector<double> rows{};
  bool is_coarse = false;
  bool has_margin = false;

  double cells() const;
};

NewtonSize size_of(const HeldRows& rows);
NewtonSize size_with_all_rows(std::vector<double> actions, bool is_coarse);

class NewtonSystem {
 public:
  virtual ~NewtonSystem() = default;

  /// As far as rounding lets it; see `refine`.
  virtual NewtonVector solve(const NewtonVector& right) const = 0;
};

/// These two eliminate dx, and dy. The second cannot have a margin.
NewtonCost cost_by_rows(const NewtonSize& size);
NewtonCost cost_by_cells(const NewtonSize& size);
std::unique_ptr<NewtonSystem> factorize_by_rows(const NewtonMatrix& matrix, const Poll& poll);
std::unique_ptr<NewtonSystem> factorize_by_cells(const NewtonMatrix& matrix, const Poll& poll);

/// For rows that include the goal's, which those two do not know.
std::unique_ptr<NewtonSystem> factorize_with_goal_rows(const NewtonMatrix& matrix, const Poll& poll);

/// The cheaper of the first two, or the last.
NewtonCost newton_cost(const NewtonSize& size);
std::unique_ptr<NewtonSystem> factorize_newton(const NewtonMatrix& matrix, const Poll& poll);

/// Improves a solution until each equation's squared error is at most `accuracy` times its diagonal, or until
/// that stops helping. Returns the number of solves.
int refine(const NewtonMatrix& matrix, const NewtonSystem& system, const NewtonVector& right, double accuracy,
           NewtonVector& solution);

}  // namespace correq
