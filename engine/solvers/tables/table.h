#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/archive.h"
#include "base/poll.h"
#include "base/work.h"
#include "correq/concept.h"
#include "judge/criteria/scales.h"
#include "judge/criteria/selection.h"
#include "judge/criteria/shadow_prices.h"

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

/// The program of a table, with no coefficient stored: maximise the objective over distributions on the
/// cells, under which no deviation gains more than its allowance. Payoffs and a linear objective are in units
/// of about their ordinary range. The goal's rows count as further deviations, after those of the triggers.
class Table {
 public:
  /// The deviations of one trigger, one to each action, are numbered from `first`.
  struct Trigger {
    int player;
    /// The recommendations that it covers: one, or in the coarse concepts all.
    std::size_t first_told, end_told;
    std::size_t first;
    /// What a unit more of epsilon would add to its allowance.
    double leeway;
    double allowance;
  };

  /// Numbers are cut down to `reach`, which makes another game. Without an objective it takes the welfare, as
  /// a guide to equilibria with few cells. The form and the goal must outlive it.
  Table(const GameForm& form, Concept solution_concept, const Goal& goal, const Scales& scales,
        double reach = HUGE_VAL);

  const TableShape& shape() const { return shape_; }
  std::size_t actions(int player) const { return shape_[player].actions; }
  std::size_t cell_count() const { return objective_.size(); }
  std::size_t deviation_count() const { return deviations_ + rows_.size(); }
  /// The goal's, and the number of the first.
  const std::vector<ScaledRow>& rows() const { return rows_; }
  std::size_t first_row() const { return deviations_; }
  /// For each cell, by how much it misses one of those.
  const std::vector<double>& misses(std::size_t row) const { return misses_[row]; }
  /// What the objective loses for each unit of the most that a soft row misses; 0 if there is none.
  double soft_cost() const { return goal_.is_maxmin ? rows_.back().unit / units_.objective : 0; }
  bool is_coarse() const { return is_coarse_; }
  /// Whether a finite reach would be worth trying.
  bool has_far_values() const { return has_far_values_; }
  /// Whether epsilon has a price, and some deviation counts for it.
  bool has_margin() const { return std::ranges::count(void_, false) > 0; }
  /// By player.
  const std::vector<Trigger>& triggers() const { return triggers_; }
  std::span<const Trigger> triggers_of(int player) const {
    return std::span(triggers_).subspan(first_triggers_[player],
                                        first_triggers_[player + 1] - first_triggers_[player]);
  }

  const Goal& goal() const { return goal_; }
  /// With a selector, all zeros.
  const std::vector<double>& objective() const { return objective_; }
  const std::optional<Selector>& selector() const { return selector_; }

  /// The player's payoffs less those of the best reply, so none is positive: for one action and each choice
  /// of the rest, or the other way round.
  const double* payoffs_of_action(int player, std::size_t action) const {
    return &by_own_[player][action * shape_[player].rests];
  }
  const double* payoffs_against(int player, std::size_t rest) const {
    return &by_rest_[player][rest * actions(player)];
  }

  /// The same in the order of the cells. Only the coarse concepts have it.
  const double* payoffs_by_cell(int player) const { return by_cell_[player].data(); }

  /// Adds each cell's value to that of its rest, or the other way.
  void add_up_rests(int player, std::span<const double> cells, std::span<double> rests) const;
  void spread_rests(int player, std::span<const double> rests, std::span<double> cells) const;

  /// What the deviation to `action` gains in that cell.
  double gain(const Trigger& trigger, std::size_t action, std::size_t cell) const;

  /// Whether it is a constraint. Doing as told is none, and with a price on epsilon nor is any deviation that
  /// changes no payoff.
  bool counts(const Trigger& trigger, std::size_t action) const {
    return void_.empty() ? is_coarse_ || action != trigger.first_told : !void_[trigger.first + action];
  }

  /// The pure equilibrium with the best objective, if there is one that meets the conditions, and epsilon is
  /// not negative.
  std::optional<std::size_t> best_pure_cell() const;

  /// Each deviation's gain under `point.cells`, beyond its allowance. It is 0 for one that does not count.
  void find_gains(TablePoint& point, const Poll& poll = never_stop, bool with_allowances = true) const;

  /// Each cell's objective less its gains at `point.multipliers`, rounded up.
  void find_prices(TablePoint& point, const Poll& poll = never_stop, bool with_objective = true) const;

  /// What those two take at most, with so many triggers in all.
  static Work work(double cells, double triggers) { return cells * (20 + 0.1 * triggers); }
  Work work() const { return work(static_cast<double>(cell_count()), static_cast<double>(triggers_.size())); }

  /// These are in the game's own units. No equilibrium exceeds the bound if no multiplier is negative. The
  /// excess is that of Assessment, and the evaluation's gains are those beyond epsilon.
  double bound(const TablePoint& point) const;
  double excess(const TablePoint& point) const;
  Evaluation evaluate(const TablePoint& point) const;

  /// What the point's multipliers say.
  ShadowPrices shadow_prices(const TablePoint& point, double bound) const;

  /// Set if these multipliers show that no distribution meets the goal.
  std::optional<Refutation> refutation(std::vector<double> multipliers, const Poll& poll = never_stop) const;

 private:
  void add_player(int player, const PayoffScale& scale, double reach);
  void add_rows(const Scales& scales, double reach);
  /// Those of the goal's rows, as a bound counts them.
  std::vector<double> row_multipliers(std::span<const double> multipliers) const;
  void mark_void_deviations(const Scales& scales);
  void find_gains_of(int player, std::span<const double> cells, std::span<double> gains,
                     const Poll& poll) const;
  void find_gains_of_few(int player, std::span<const double> cells, std::span<const std::size_t> used,
                         std::span<double> gains) const;
  /// The allowances and the leeways at their multipliers, the first rounded up and the second down.
  std::pair<double, double> worth_of_allowances(std::span<const double> multipliers) const;

  const GameForm& form_;
  const Goal& goal_;
  TableShape shape_;
  bool is_coarse_;
  bool has_far_values_ = false;
  std::vector<Index> outcomes_;
  std::vector<Trigger> triggers_;
  std::vector<std::size_t> first_triggers_{0};
  std::size_t deviations_ = 0;
  std::vector<bool> void_;
  std::vector<std::vector<double>> by_own_, by_rest_, by_cell_;
  std::vector<double> objective_;
  std::vector<ScaledRow> rows_;
  std::vector<std::vector<double>> misses_;
  /// For each row and cell: more than rounding has added to the miss.
  std::vector<std::vector<double>> roundings_;
  /// Only with measures: the leaf of each cell.
  std::vector<Index> leaves_;
  std::optional<Selector> selector_;
  ByUnit units_;
  /// Of each player's payoffs, in those units.
  PlayerValues ranges_ = units_.players;
  double center_ = 0;
  /// No gain is below minus this, for each repeat.
  double deepest_gain_ = 0;
};

}  // namespace correq
