// A goal's conditions and max-min: how an answer stands to them, and the form in which every method takes
// them.
#pragma once

#include "games/forms/objective.h"
#include "judge/criteria/tolerances.h"

namespace correq {

/// For each condition, the room that it has to spare. `measured` has the expectation of each of
/// `Goal::measures`.
std::vector<double> slacks_of(const Goal& goal, const PlayerValues& payoffs,
                              std::span<const double> measured);

/// Fills in the shortfalls, and the objective of max-min.
void hold_to_rows(const Goal& goal, std::span<const double> measured, Evaluation& evaluation);

/// Fills in `conditions`, from what the players' triggers are held to.
void add_condition_tolerances(const Goal& goal, const Accuracy& accuracy, Tolerances& tolerances);

/// Methods see a number as (value - center) / scale.
struct ValueUnit {
  double center = 0;
  double scale = 1;

  /// Maps the range to [-1/2, 1/2].
  static ValueUnit fitting(Interval range) {
    return {range.low + range.width() / 2, range.width() > 0 ? range.width() : 1};
  }
};

/// In the units that fit their range.
std::vector<double> fitted_values(std::span<const double> values);

/// A GoalRow over payoffs in a method's units, and values by leaf in those that fit their range. It is
/// divided by `unit`, so that the sizes of its factors add up to at most `reach`. Soft rows share one unit.
struct ScaledRow {
  PlayerValues factors{};
  int measure = -1;
  double measure_factor = 0;
  ValueUnit measure_unit{};
  double least = 0;
  double unit = 1;
  /// More than rounding has taken from it, where no value's size exceeds 1.
  double rounding = 0;
  double reach = 1;
  bool is_soft = false;
  /// The second row of an equation.
  bool opposes_the_last = false;

  /// By how much these values, in those units, miss it. Like a trigger's gain, it must be at most 0.
  double miss(std::span<const double> payoffs, double measured) const;
  double scaled(double leaf_value) const { return (leaf_value - measure_unit.center) / measure_unit.scale; }
};

/// The unit of the soft rows. The widest one's gives each a reach of 1. One between the widest and the
/// narrowest keeps all of them above a linear program's tolerances.
enum class SoftUnit : std::uint8_t { kWidest, kBetween };

/// `units` has one for each player.
std::vector<ScaledRow> scaled_rows(const Goal& goal, std::span<const ValueUnit> units,
                                   SoftUnit soft_unit = SoftUnit::kBetween);

/// Makes the multipliers fit for a bound: none is negative, an equation has only one, and those of the soft
/// rows add up to at most what a unit of such a row is worth in units of the objective.
void limit_multipliers(std::span<const ScaledRow> rows, double objective_scale,
                       std::span<double> multipliers);

}  // namespace correq
