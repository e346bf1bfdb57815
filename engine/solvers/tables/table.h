#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "base/archive.h"
#include "base/poll.h"
#include "base/work.h"
#include "correq/concept.h"
#include "judge/criteria/scales.h"

namespace correq {

/// A probability for each cell of a table, and a multiplier for each of its deviations.
struct TablePoint {
  std::vector<double> cells{};
  std::vector<double> multipliers{};
  /// What Table makes of those two.
  std::vector<double> gains{};
  std::vector<double> prices{};

  void archive(Archive& archive) { archive.keep(cells, multipliers, gains, prices); }
};

/// The linear program of a table, with no coefficient stored: maximise the objective over distributions on
/// the cells, under which no deviation gains. All numbers are in units of about the range of the ordinary
/// payoffs.
class Table {
 public:
  /// The deviations of one trigger, one to each action, are numbered from `first`.
  struct Block {
    int player;
    /// The recommendations that it covers: one, or in the coarse concepts all.
    std::size_t first_told, end_told;
    std::size_t first;
  };

  /// Numbers are cut down to `reach`, which makes another game. Without an objective it takes the welfare, as
  /// a guide to equilibria with few cells.
  Table(const GameForm& form, Concept solution_concept, const Scales& scales, double reach = HUGE_VAL);

  std::size_t actions(int player) const { return actions_[player]; }
  std::size_t cell_count() const { return objective_.size(); }
  std::size_t deviation_count() const { return triggers_.back().first + actions_[1]; }
  const std::vector<Block>& triggers() const { return triggers_; }
  const std::vector<double>& objective() const { return objective_; }

  /// What the deviation to `action` gains in that cell.
  double gain(const Block& trigger, std::size_t action, std::size_t cell) const;

  /// The pure equilibrium with the best objective, if there is one.
  std::optional<std::size_t> best_pure_cell() const;

  /// Each deviation's gain under `point.cells`.
  void find_gains(TablePoint& point, const Poll& poll = never_stop) const;

  /// Each cell's objective less its gains at `point.multipliers`, rounded up.
  void find_prices(TablePoint& point, const Poll& poll = never_stop, bool with_objective = true) const;

  /// What those two take at most.
  static Work work(double cells, double triggers) { return cells * (20 + 0.1 * triggers); }
  Work work() const { return work(static_cast<double>(cell_count()), static_cast<double>(triggers_.size())); }

  /// These are in the game's own units. No equilibrium exceeds the bound if no multiplier is negative. The
  /// excess is that of Assessment, and the evaluation has only the gains.
  double bound(const TablePoint& point) const;
  double excess(const TablePoint& point) const;
  Evaluation evaluate(const TablePoint& point) const;

 private:
  std::size_t cell_at(int player, std::size_t own, std::size_t other) const {
    return player == 0 ? own * actions_[1] + other : other * actions_[1] + own;
  }

  template <class Visit>
  void for_each_trigger(const Poll& poll, const Visit& visit) const;

  std::array<std::size_t, 2> actions_{};
  std::vector<Block> triggers_;
  /// Each player's payoffs less those of the best reply, so none is positive: with a line for each action of
  /// the player's own, and with one for each of the other's.
  std::array<std::vector<double>, 2> by_own_, by_other_;
  std::vector<double> objective_;
  ByUnit units_;
  double center_ = 0;
};

}  // namespace correq
