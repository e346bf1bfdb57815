#include "solvers/tables/interior_step.h"

#include "solvers/tables/dense_kernels.h"

namespace correq {
namespace {

// The products aim at a share of their mean that lies between these.
constexpr double kLeastCentring = 1e-4;
constexpr double kMostCentring = 0.4;
// The equilibria often have no interior, and the duals then grow wild if the errors fall much faster than the
// products. So this much of that share of the errors is left too.
constexpr double kErrorsLeft = 0.3;
// Of the way to the boundary.
constexpr double kStepShare = 0.995;

// With a curved objective, a few values would cut most steps short. So a short step goes this many times as
// far, within these limits, and what would cross the boundary keeps a share of itself. A linear objective
// jams if that is done.
constexpr double kOverreach = 5;
constexpr double kLeastOverreach = 0.2;
constexpr double kMostOverreach = 0.9;
constexpr double kShareKept = 0.2;

double longest_step(std::span<const double> values, std::span<const double> changes) {
  double length = 2;
  for (std::size_t at = 0; at < values.size(); ++at) {
    if (values[at] + length * changes[at] < 0) length = -values[at] / changes[at];
  }
  return length;
}

struct Direction : InteriorPoint {
  /// How far each side can go.
  double primal = 0;
  double dual = 0;

  double progress() const { return std::min(primal, 1.0) + std::min(dual, 1.0); }
};

class DirectionFinder {
 public:
  DirectionFinder(const InteriorPoint& point, const HeldRows& rows, const LocalObjective& objective,
                  std::vector<double>& storage, const Poll& poll)
      : values_(point.values),
        duals_(point.duals),
        columns_(rows.columns()),
        mean_(point.mean_product()),
        is_curved_(objective.is_curved),
        give_(rows.size()),
        matrix_{rows, objective.stiffness, give_, storage} {
    for (std::size_t row = 0; row < give_.size(); ++row)
      give_[row] = values_[columns_ + row] / duals_[columns_ + row];
    system_ = factorize_newton(matrix_, poll);

    const std::size_t cells = rows.table().cell_count();
    errors_ = {rows.transposed_times(duals_.subspan(columns_)), rows.times(values_.first(columns_)), -1};
    for (std::size_t column = 0; column < columns_; ++column) {
      errors_.columns[column] +=
          objective.slopes[column] + (column < cells ? point.level : 0) - duals_[column];
      errors_.level += column < cells ? values_[column] : 0;
    }
    add_line(errors_.rows, 1, values_.data() + columns_, rows.by_row(&Table::Trigger::allowance).data());
  }

  int solves() const { return solves_; }

  Direction find(int correctors) {
    std::vector<double> rises(values_.size());
    for (std::size_t at = 0; at < rises.size(); ++at) rises[at] = -values_[at] * duals_[at];
    Direction best = towards(rises, 1, false);
    double reached = 0;
    for (std::size_t at = 0; at < rises.size(); ++at) reached += product_after(best, at, 0);
    const double ratio = reached / (mean_ * static_cast<double>(rises.size()));
    const double centring = std::clamp(ratio * ratio * ratio, kLeastCentring, kMostCentring);
    const double aim = centring * mean_;
    const double share = 1 - kErrorsLeft * centring;
    for (std::size_t at = 0; at < rises.size(); ++at) rises[at] += aim - best.values[at] * best.duals[at];
    best = towards(rises, share, true);

    // Each looks a little further, and pulls the products there to within a factor of ten of the aim.
    for (; correctors > 0 && std::min(best.primal, best.dual) < 0.9; --correctors) {
      for (std::size_t at = 0; at < rises.size(); ++at) {
        const double product = product_after(best, at, 0.3);
        rises[at] += std::max(std::clamp(product, 0.1 * aim, 10 * aim) - product, -10 * aim);
      }
      Direction next = towards(rises, share, true);
      if (!(next.progress() > best.progress() + 0.02)) break;
      best = std::move(next);
    }
    return best;
  }

 private:
  double product_after(const Direction& direction, std::size_t at, double further) const {
    return (values_[at] + std::min(1.0, direction.primal + further) * direction.values[at]) *
           (duals_[at] + std::min(1.0, direction.dual + further) * direction.duals[at]);
  }

  // Each product of a value and its dual is to rise by so much, and that share of the errors is to go.
  Direction towards(std::span<const double> rises, double share, bool refines) {
    NewtonVector right{std::vector<double>(columns_), std::vector<double>(give_.size()),
                       -share * errors_.level};
    for (std::size_t column = 0; column < columns_; ++column)
      right.columns[column] = rises[column] / values_[column] - share * errors_.columns[column];
    for (std::size_t row = 0; row < give_.size(); ++row)
      right.rows[row] = -rises[columns_ + row] / duals_[columns_ + row] - share * errors_.rows[row];
    NewtonVector solution = system_->solve(right);
    solves_ += refines ? 2 + 2 * refine(matrix_, *system_, right, 1e-3 * mean_, solution) : 1;

    Direction direction{{std::move(solution.columns), std::vector<double>(values_.size()), solution.level}};
    direction.values.resize(values_.size());
    for (std::size_t at = 0; at < columns_; ++at)
      direction.duals[at] = (rises[at] - duals_[at] * direction.values[at]) / values_[at];
    for (std::size_t at = columns_; at < values_.size(); ++at) {
      direction.duals[at] = solution.rows[at - columns_];
      direction.values[at] = (rises[at] - values_[at] * direction.duals[at]) / duals_[at];
    }
    direction.primal = longest_step(values_, direction.values);
    direction.dual = longest_step(duals_, direction.duals);
    // The slopes then depend on the values, which ties the two sides together.
    if (is_curved_) direction.primal = direction.dual = std::min(direction.primal, direction.dual);
    return direction;
  }

  std::span<const double> values_, duals_;
  std::size_t columns_;
  double mean_;
  bool is_curved_;
  std::vector<double> give_;
  NewtonMatrix matrix_;
  std::unique_ptr<NewtonSystem> system_;
  /// By how much the point misses the three equations.
  NewtonVector errors_;
  int solves_ = 0;
};

// Returns the length of the step.
double move(std::span<double> values, std::span<const double> changes, double longest, bool overreaches) {
  const double safe = std::min(1.0, kStepShare * longest);
  const double length =
      overreaches ? std::max(safe, std::clamp(kOverreach * longest, kLeastOverreach, kMostOverreach)) : safe;
  const double kept = length > safe ? kShareKept : 0;
  for (std::size_t at = 0; at < values.size(); ++at)
    values[at] = std::max(values[at] + length * changes[at], kept * values[at]);
  return length;
}

}  // namespace

double InteriorPoint::mean_product() const {
  return weighted_sum(values, duals.data()) / static_cast<double>(values.size());
}

StepReport take_step(InteriorPoint& point, const HeldRows& rows, const LocalObjective& objective,
                     int correctors, std::vector<double>& storage, const Poll& poll) {
  // Far beyond either, numbers would leave the range of doubles.
  if (!(point.mean_product() > 1e-40 && point.mean_product() < 1e100)) return {};
  DirectionFinder finder(point, rows, objective, storage, poll);
  const Direction direction = finder.find(correctors);
  if (!std::isfinite(direction.mean_product() + direction.level)) return {false, finder.solves()};
  move(point.values, direction.values, direction.primal, objective.is_curved);
  point.level += direction.level * move(point.duals, direction.duals, direction.dual, objective.is_curved);
  return {true, finder.solves()};
}

}  // namespace correq
