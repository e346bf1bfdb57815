// Linear programs over pure strategies, which know nothing of tapes or dualised replies.
#pragma once

#include <cmath>
#include <numeric>
#include <set>

#include "games/forms/objective.h"
#include "solvers/program/simplex.h"
#include "support/brute_force.h"

namespace correq {

inline double maximum_of(const Constraints& constraints, const std::vector<double>& costs) {
  Simplex simplex(constraints, never_stop);
  for (Index column = 0; column < costs.size(); ++column) simplex.set_cost(column, costs[column]);
  simplex.maximize({.transforms = false});
  return std::inner_product(costs.begin(), costs.end(), simplex.point().values.begin(), 0.0);
}

using Profile = std::array<PureStrategy, 2>;

inline double expected_value(const SequenceForm& form, const Profile& profile,
                             const std::vector<double>& values) {
  double sum = 0;
  for (const auto& [sequences, outcome] : form.leaves) {
    if (profile[0][sequences[0]] && profile[1][sequences[1]])
      sum += form.outcomes[outcome].chance * values[outcome];
  }
  return sum;
}

inline Profile after_deviating(const SequenceForm& form, Profile profile, const Trigger& trigger,
                               const PureStrategy& reply) {
  const Treeplex& treeplex = form.players[trigger.player];
  if (!profile[trigger.player][trigger.told]) return profile;
  for (Index sequence = 1; sequence < treeplex.sequence_count(); ++sequence) {
    Index set = treeplex.infoset_of[sequence];
    while (set != trigger.infoset && set != kNone) set = treeplex.previous(set);
    if (set == trigger.infoset) profile[trigger.player][sequence] = reply[sequence];
  }
  return profile;
}

// A column for each pair of pure strategies, and a row for each trigger and pure reply.
inline double optimum_over_lotteries(const SequenceForm& form, Concept notion,
                                     const std::vector<double>& objective) {
  const std::array strategies{pure_strategies(form.players[0]), pure_strategies(form.players[1])};
  std::vector<Profile> profiles;
  std::vector<double> costs;
  for (const PureStrategy& first : strategies[0]) {
    for (const PureStrategy& second : strategies[1]) {
      costs.push_back(expected_value(form, profiles.emplace_back(Profile{first, second}), objective));
    }
  }
  std::vector<std::vector<double>> rows{std::vector<double>(profiles.size(), 1)};
  for (const Trigger& trigger : all_triggers(notion, form.players)) {
    const int player = trigger.player;
    const std::vector<double> payoffs = weighted_objective(form.outcomes, {1.0 - player, 1.0 * player});
    Profile everything;
    everything[player].assign(form.players[player].sequence_count(), true);
    std::set<PureStrategy> seen;
    for (const PureStrategy& reply : strategies[player]) {
      if (trigger.infoset != kNone && !reply[form.players[player].infosets[trigger.infoset].parent]) continue;
      if (!seen.insert(after_deviating(form, everything, trigger, reply)[player]).second) continue;
      std::vector<double>& row = rows.emplace_back();
      for (const Profile& profile : profiles) {
        row.push_back(expected_value(form, after_deviating(form, profile, trigger, reply), payoffs) -
                      expected_value(form, profile, payoffs));
      }
    }
  }
  const auto add_rows = [&](const auto& add) {
    for (Index row = 0; row < rows.size(); ++row) {
      for (Index column = 0; column < profiles.size(); ++column) {
        if (std::abs(rows[row][column]) > 1e-13) add(column, Coefficient{row, rows[row][column]});
      }
    }
  };
  return maximum_of({{profiles.size(), add_rows}, to_index(profiles.size()), 1, to_index(rows.size()), {}},
                    costs);
}

// The largest payoff that player 1 can guarantee, over mixtures of pure strategies.
inline double minimax_value(const SequenceForm& form) {
  const std::array strategies{pure_strategies(form.players[0]), pure_strategies(form.players[1])};
  const std::vector<double> payoffs = weighted_objective(form.outcomes, {1, 0});
  const Index value = to_index(strategies[0].size());
  const Index rows = to_index(strategies[1].size() + 1);
  const auto add_rows = [&](const auto& add) {
    for (Index column = 0; column < value; ++column) add(column, Coefficient{0, 1});
    for (Index row = 1; row < rows; ++row) {
      add(value, Coefficient{row, 1});
      for (Index column = 0; column < value; ++column) {
        add(column, Coefficient{row, -expected_value(form, {strategies[0][column], strategies[1][row - 1]},
                                                     payoffs)});
      }
    }
  };
  std::vector<double> costs(value + 1);
  costs[value] = 1;
  return maximum_of({{value + 1, add_rows}, value, 1, rows, {payoff_interval(form.outcomes, 0).low - 1}},
                    costs);
}

}  // namespace correq
