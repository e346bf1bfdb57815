#include "solvers/tables/table_judge.h"

#include "base/parallel_for.h"
#include "games/forms/payoff_scale.h"
#include "judge/criteria/selection.h"

namespace correq {
namespace {

struct PlayerGains {
  /// The largest gain of a trigger, and their sum where positive: as they are, and beyond epsilon.
  double largest = -HUGE_VAL, whole = 0;
  double largest_beyond = 0, whole_beyond = 0;
  /// The least epsilon that would do, without the deviations that change no payoff.
  double needed_epsilon = -HUGE_VAL;
};

class TablePlayer {
 public:
  /// Only a price on epsilon needs the payoffs against choices that are never made.
  TablePlayer(const GameForm& form, const TableAxis& axis, int player, std::span<const Index> outcomes,
              std::span<const double> cells, double center, bool needs_all_lines)
      : axis_(axis), player_(player), cells_(cells), line_of_(axis.rests, kNone), is_told_(axis.actions) {
    const auto payoff = [&](std::size_t cell) { return form.payoff(outcomes[cell], player) - center; };
    std::vector<std::size_t> first_cells;
    axis.for_each_cell([&](std::size_t cell, std::size_t own, std::size_t rest) {
      if (line_of_[rest] == kNone && (needs_all_lines || cells[cell] != 0)) {
        line_of_[rest] = to_index(first_cells.size());
        first_cells.push_back(cell - own * axis.stride);
      }
      if (cells[cell] == 0) return;
      is_told_[own] = true;
      mean_ += cells[cell] * payoff(cell);
      dispersion_.add(cells[cell], payoff(cell), axis.actions > 1);
    });
    payoffs_.reserve(first_cells.size() * axis.actions);
    for (const std::size_t first : first_cells) {
      for (std::size_t action = 0; action < axis.actions; ++action)
        payoffs_.push_back(payoff(first + action * axis.stride));
    }
    if (!needs_all_lines) return;
    const auto [least, most] = std::ranges::minmax(payoffs_);
    void_gain_ = Goal::void_gain(most - least);
  }

  double mean() const { return mean_; }
  const Dispersion& dispersion() const { return dispersion_; }

  PlayerGains gains(bool is_coarse, const Goal& goal, const Poll& poll) const {
    PlayerGains found;
    const std::size_t heard = is_coarse ? axis_.actions : 1;
    for (std::size_t told = 0; axis_.actions > 1 && told < axis_.actions; told += heard) {
      if (cells_.size() > 10'000) poll();
      const std::vector<double> gains = is_coarse ? coarse_gains() : gains_when_told(told);
      const double repeats = is_coarse ? 1 : goal.repeats_of(player_, told);
      double best = -HUGE_VAL;
      double best_void = -HUGE_VAL;
      for (std::size_t action = 0; action < axis_.actions; ++action) {
        if (!is_coarse && action == told) continue;
        double& own = goal.epsilon_price > 0 && is_void(action, told, told + heard) ? best_void : best;
        own = std::max(own, gains[action]);
      }
      const double beyond =
          std::max({0.0, best - goal.epsilon * repeats, best_void - std::max(0.0, goal.epsilon) * repeats});
      found = {std::max(found.largest, best), found.whole + std::max(0.0, best),
               std::max(found.largest_beyond, beyond), found.whole_beyond + beyond,
               std::max(found.needed_epsilon, best / repeats)};
    }
    return found;
  }

 private:
  std::vector<double> gains_when_told(std::size_t told) const {
    std::vector<double> gains(axis_.actions);
    if (!is_told_[told]) return gains;
    axis_.for_each_cell_of(told, [&](std::size_t cell, std::size_t rest) {
      const double probability = cells_[cell];
      if (probability == 0) return;
      const double* const line = &payoffs_[line_of_[rest] * axis_.actions];
      const double obeying = line[told];
      for (std::size_t action = 0; action < gains.size(); ++action)
        gains[action] += probability * (line[action] - obeying);
    });
    return gains;
  }

  std::vector<double> coarse_gains() const {
    std::vector<double> met(axis_.rests);
    axis_.for_each_cell([&](std::size_t cell, std::size_t, std::size_t rest) { met[rest] += cells_[cell]; });
    std::vector<double> gains(axis_.actions);
    for (std::size_t rest = 0; rest < axis_.rests; ++rest) {
      for (std::size_t action = 0; met[rest] != 0 && action < gains.size(); ++action)
        gains[action] += met[rest] * payoffs_[line_of_[rest] * axis_.actions + action];
    }
    for (double& gain : gains) gain -= mean_;
    return gains;
  }

  bool is_void(std::size_t action, std::size_t first_told, std::size_t end_told) const {
    for (std::size_t line = 0; line < payoffs_.size(); line += axis_.actions) {
      for (std::size_t told = first_told; told < end_told; ++told) {
        if (std::abs(payoffs_[line + action] - payoffs_[line + told]) > void_gain_) return false;
      }
    }
    return true;
  }

  const TableAxis& axis_;
  int player_;
  std::span<const double> cells_;
  /// Less the centre, with a line for each choice of the rest that matters.
  std::vector<double> payoffs_;
  std::vector<Index> line_of_;
  std::vector<bool> is_told_;
  double mean_ = 0;
  double void_gain_ = 0;
  Dispersion dispersion_;
};

}  // namespace

Judgement judge_table(const GameForm& form, Concept solution_concept, const Goal& goal,
                      const Lottery& lottery, const ByUnit& centers, const Poll& poll) {
  const TableShape shape = shape_of(form);
  const std::vector<Index> outcomes = outcomes_by_cell(form);
  const std::vector<double> cells = cells_of(form, lottery, poll);
  const PlayerValues zeros = PlayerValues::filled(shape.players());
  Judgement judged{{0, zeros, 0, zeros, zeros}, {zeros}, {zeros}, digest_of(form, lottery)};
  std::vector<PlayerGains> gains(shape.players());
  parallel_for(0, shape.players(), [&](int player) {
    const TablePlayer own(form, shape[player], player, outcomes, cells, centers.players[player],
                          goal.epsilon_price > 0);
    judged.payoffs[player] = centers.players[player] + own.mean();
    judged.means.players[player] = centers.players[player] + own.dispersion().mean_offset();
    judged.spreads.players[player] = own.dispersion().spread();
    if (!goal.is_committed(player)) gains[player] = own.gains(solution_concept != Concept::kEfce, goal, poll);
    judged.violations[player] = gains[player].largest_beyond;
    judged.gains[player] = gains[player].whole_beyond;
  });
  judged.violation = std::ranges::max(judged.violations);
  // What is no distribution must not pass.
  if (!(std::abs(std::accumulate(cells.begin(), cells.end(), 0.0) - 1) < 1e-6)) judged.payoffs[0] = NAN;

  Dispersion objective;
  for (std::size_t cell = 0; !form.objective.empty() && cell < cells.size(); ++cell) {
    if (cells[cell] != 0)
      objective.add(cells[cell], form.objective[outcomes[cell]] - centers.objective, true);
  }
  judged.objective = judged.means.objective = centers.objective + objective.mean_offset();
  judged.spreads.objective = objective.spread();
  if (goal.selects()) judged.objective = Selector(shape, goal).score(cells);
  if (!goal.has_epsilon()) return judged;

  const auto largest = [&](double PlayerGains::*figure) {
    const double most = std::ranges::max(gains, {}, figure).*figure;
    return most == -HUGE_VAL ? 0 : most;
  };
  judged.objective -= goal.epsilon_price * largest(&PlayerGains::needed_epsilon);
  const double violation = largest(&PlayerGains::largest);
  FullGains& full = judged.full_gains.emplace(
      FullGains{goal.epsilon < 0 || goal.epsilon_price > 0 ? violation : std::max(0.0, violation), zeros});
  std::ranges::transform(gains, full.gains.begin(), &PlayerGains::whole);
  return judged;
}

}  // namespace correq
