#include "solvers/tables/table.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "base/parallel_for.h"
#include "compile/polytope/triggers.h"
#include "games/forms/table_form.h"
#include "solvers/tables/weighted_lines.h"

namespace correq {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

// The terms of one task, and the tasks between polls.
constexpr std::size_t kTaskTerms = 1'000'000;
constexpr std::size_t kTasksPerPoll = 64;

// Leaves out the lines of no weight, without a branch. `terms` is scratch.
void combine_lines(const std::vector<double>& matrix, const double* weights, std::size_t stride,
                   std::span<WeightedLine> terms, std::span<double> sums) {
  std::size_t count = 0;
  for (std::size_t line = 0, at = 0; line < matrix.size(); line += sums.size(), at += stride) {
    terms[count] = {&matrix[line], weights[at]};
    count += weights[at] != 0 ? 1 : 0;
  }
  add_up_lines(terms.first(count), sums);
}

// A power of two, so that dividing by it is exact.
double unit_of(const PayoffScale& scale) {
  const double size = scale.is_badly_scaled() ? scale.stake(scale.median(), 0) : scale.interval().width();
  return size > 0 ? std::ldexp(1.0, std::ilogb(size)) : 1;
}

}  // namespace

Table::Table(const GameForm& form, Concept solution_concept, const Scales& scales, double reach)
    : objective_(form.leaf_count()),
      units_{PlayerValues::filled(2), unit_of(scales.objective())},
      center_(scales.objective().median()) {
  for (int player = 0; player < 2; ++player) actions_[player] = form.players[player].infosets[0].actions;
  std::size_t deviations = 0;
  for (int player = 0; player < 2; ++player) {
    const std::size_t own = actions_[player];
    const std::size_t others = actions_[1 - player];
    // With one set each, the two coarse concepts are the same.
    deviations += correq::for_each_trigger(
        solution_concept == Concept::kEfce ? Concept::kEfce : Concept::kEfcce, form.players[player],
        [&](const TriggerCells& trigger) {
          triggers_.push_back(
              {player, trigger.first_head - 1U, trigger.end_head - 1U, deviations + trigger.first_cell});
        });

    const double unit = units_.players[player] = unit_of(scales.player(player));
    by_own_[player].resize(cell_count());
    by_other_[player].resize(cell_count());
    for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) {
      const std::span<const Index> moves = form.sequences_of(leaf);
      const double payoff = form.payoff(form.leaf_outcomes[leaf], player);
      by_other_[player][(moves[1 - player] - 1) * own + moves[player] - 1] = payoff;
      objective_[cell_of(form, leaf)] += (payoff - scales.player(player).median()) / unit;
    }
    for (std::size_t other = 0; other < others; ++other) {
      const std::span line = std::span(by_other_[player]).subspan(other * own, own);
      const double best = std::ranges::max(line);
      for (std::size_t action = 0; action < own; ++action)
        by_own_[player][action * others + other] = line[action] =
            std::max(-reach, (line[action] - best) / unit);
    }
  }
  for (Index leaf = 0; !form.objective.empty() && leaf < form.leaf_count(); ++leaf)
    objective_[cell_of(form, leaf)] = (form.objective[form.leaf_outcomes[leaf]] - center_) / units_.objective;
  for (double& value : objective_) value = std::clamp(value, -reach, reach);
}

double Table::gain(const Block& trigger, std::size_t action, std::size_t cell) const {
  const std::array moves{cell / actions_[1], cell % actions_[1]};
  const std::size_t told = moves[trigger.player];
  if (told < trigger.first_told || told >= trigger.end_told) return 0;
  const double* const line = &by_other_[trigger.player][moves[1 - trigger.player] * actions_[trigger.player]];
  return line[action] - line[told];
}

std::optional<std::size_t> Table::best_pure_cell() const {
  std::optional<std::size_t> best;
  for (std::size_t cell = 0; cell < cell_count(); ++cell) {
    if (by_own_[0][cell] == 0 && by_other_[1][cell] == 0 && (!best || objective_[cell] > objective_[*best]))
      best = cell;
  }
  return best;
}

// One player after the other, since a player's own triggers share no cell.
template <class Visit>
void Table::for_each_trigger(const Poll& poll, const Visit& visit) const {
  const std::size_t second = triggers_.size() > 2 ? actions_[0] : 1;
  const std::size_t each = 1 + kTaskTerms / cell_count();
  for (std::size_t first = 0, end = 0; first < triggers_.size(); first = end) {
    end = std::min(first + each * kTasksPerPoll, first < second ? second : triggers_.size());
    const auto run = [&](std::size_t from) {
      std::vector<WeightedLine> terms(std::ranges::max(actions_));
      std::vector<double> line(terms.size());
      for (std::size_t index = from; index < std::min(from + each, end); ++index)
        visit(triggers_[index], terms, line);
    };
    if (end - first <= each) {
      run(first);
      continue;
    }
    poll();
    parallel_for(std::size_t{0}, (end - first + each - 1) / each,
                 [&](std::size_t part) { run(first + part * each); });
  }
}

void Table::find_gains(TablePoint& point, const Poll& poll) const {
  point.gains.resize(deviation_count());
  for_each_trigger(poll, [&](const Block& trigger, std::span<WeightedLine> terms, std::span<double> line) {
    const int player = trigger.player;
    const std::span gains = std::span(point.gains).subspan(trigger.first, actions_[player]);
    double obeying = 0;
    if (trigger.end_told - trigger.first_told == 1) {
      combine_lines(by_other_[player], &point.cells[cell_at(player, trigger.first_told, 0)],
                    cell_at(player, 0, 1), terms, gains);
      obeying = gains[trigger.first_told];
    } else {
      const std::vector<double>& payoffs = player == 0 ? by_own_[0] : by_other_[1];
      for (std::size_t row = 0, cell = 0; row < actions_[0]; ++row) {
        for (std::size_t column = 0; column < actions_[1]; ++column, ++cell) {
          line[player == 0 ? column : row] += point.cells[cell];
          obeying += point.cells[cell] * payoffs[cell];
        }
      }
      combine_lines(by_other_[player], line.data(), 1, terms, gains);
    }
    for (double& gain : gains) gain -= obeying;
  });
}

void Table::find_prices(TablePoint& point, const Poll& poll, bool with_objective) const {
  // Each part of a price is a sum of terms of one sign, so it errs by less than this share of itself.
  const double margin = kEpsilon * static_cast<double>(std::ranges::max(actions_) + 8);
  point.prices.assign(cell_count(), 0);
  for (std::size_t cell = 0; with_objective && cell < cell_count(); ++cell)
    point.prices[cell] = objective_[cell] + margin * std::abs(objective_[cell]);
  for_each_trigger(poll, [&](const Block& trigger, std::span<WeightedLine> terms, std::span<double> line) {
    const int player = trigger.player;
    const std::size_t others = actions_[1 - player];
    const double* const multipliers = &point.multipliers[trigger.first];
    const double obeying = (1 - margin) * std::accumulate(multipliers, multipliers + actions_[player], 0.0);
    if (std::all_of(multipliers, multipliers + actions_[player], [](double one) { return one == 0; })) return;
    const double deviating = 1 + margin;
    combine_lines(by_own_[player], multipliers, 1, terms, line.first(others));
    const std::size_t stride = cell_at(player, 0, 1);
    for (std::size_t told = trigger.first_told; told < trigger.end_told; ++told) {
      double* const prices = &point.prices[cell_at(player, told, 0)];
      const double* const payoffs = &by_own_[player][told * others];
      for (std::size_t other = 0; other < others; ++other)
        prices[other * stride] += obeying * payoffs[other] - deviating * line[other];
    }
  });
}

double Table::bound(const TablePoint& point) const {
  // A maximum would drop NaN.
  if (std::ranges::any_of(point.prices, [](double price) { return std::isnan(price); })) return HUGE_VAL;
  const double bound = center_ + units_.objective * std::ranges::max(point.prices);
  return std::isfinite(bound) ? bound + kEpsilon * std::abs(bound) : HUGE_VAL;
}

double Table::excess(const TablePoint& point) const {
  return units_.objective *
         std::inner_product(point.gains.begin(), point.gains.end(), point.multipliers.begin(), 0.0);
}

Evaluation Table::evaluate(const TablePoint& point) const {
  const PlayerValues zeros = PlayerValues::filled(2);
  Evaluation found{0, zeros, 0, zeros, zeros};
  for (const auto& [player, first_told, end_told, first] : triggers_) {
    const double gain =
        units_.players[player] *
        std::max(0.0, std::ranges::max(std::span(point.gains).subspan(first, actions_[player])));
    found.violations[player] = std::max(found.violations[player], gain);
    found.gains[player] += gain;
  }
  found.violation = std::ranges::max(found.violations);
  return found;
}

}  // namespace correq
