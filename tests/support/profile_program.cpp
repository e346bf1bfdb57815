#include "support/profile_program.h"

#include <ClpSimplex.hpp>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "support/brute_force.h"

namespace correq {
namespace {

using Values = std::vector<double>;

struct PureProfile {
  std::vector<PureStrategy> strategies;
  /// For each player and sequence, what its own leaves pay if the others keep to the profile.
  std::vector<Values> values;
  /// For each leaf.
  Values reaches;
};

// After `told`, the player plays freely at the sets from `first_set` up to `end_set`.
struct Deviation {
  int player = 0;
  Index told = kEmptySequence;
  Index first_set = 0;
  Index end_set = 0;
};

std::vector<PureProfile> all_profiles(const GameForm& form) {
  std::vector<PureProfile> profiles(1);
  for (const PlayerTree& tree : form.players) {
    std::vector<PureProfile> longer;
    for (const PureStrategy& strategy : pure_strategies(tree)) {
      for (const PureProfile& profile : profiles) {
        longer.emplace_back(profile).strategies.push_back(strategy);
        longer.back().values.emplace_back(tree.sequence_count());
      }
    }
    profiles = std::move(longer);
  }
  for (PureProfile& profile : profiles) {
    for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) {
      const std::span<const Index> sequences = form.sequences_of(leaf);
      const Index outcome = form.leaf_outcomes[leaf];
      const auto avoids = [&](int player) { return profile.strategies[player][sequences[player]] ? 0 : 1; };
      int avoiding = 0;
      for (int player = 0; player < form.player_count(); ++player) avoiding += avoids(player);
      profile.reaches.push_back(avoiding == 0 ? form.chances[outcome] : 0);
      for (int player = 0; avoiding <= 1 && player < form.player_count(); ++player) {
        if (avoiding == avoids(player))
          profile.values[player][sequences[player]] += form.chances[outcome] * form.payoff(outcome, player);
      }
    }
  }
  return profiles;
}

std::vector<Deviation> all_deviations(const GameForm& form, Concept solution_concept) {
  std::vector<Deviation> deviations;
  for (int player = 0; player < form.player_count(); ++player) {
    const PlayerTree& tree = form.players[player];
    if (solution_concept == Concept::kNfcce)
      deviations.push_back({player, kEmptySequence, 0, tree.infoset_count()});
    for (Index set = 0; set < tree.infoset_count(); ++set) {
      const Infoset& infoset = tree.infosets[set];
      if (solution_concept == Concept::kEfcce)
        deviations.push_back({player, infoset.parent, set, tree.ends[set]});
      for (Index action = 0; solution_concept == Concept::kEfce && action < infoset.actions; ++action)
        deviations.push_back({player, infoset.first + action, set, tree.ends[set]});
    }
  }
  return deviations;
}

// What each profile gains by the pure reply that is best against the lottery.
Values gains_of_best_reply(const PlayerTree& tree, const Deviation& deviation, bool must_differ,
                           const std::vector<PureProfile>& profiles, const double* lottery) {
  const auto [player, told, first_set, end_set] = deviation;
  Values worth(tree.sequence_count());
  for (std::size_t i = 0; i < profiles.size(); ++i) {
    if (lottery[i] <= 0 || !profiles[i].strategies[player][told]) continue;
    for (Index sequence = 0; sequence < worth.size(); ++sequence)
      worth[sequence] += lottery[i] * profiles[i].values[player][sequence];
  }
  if (must_differ && first_set < end_set && told >= tree.infosets[first_set].first) worth[told] = -HUGE_VAL;
  std::vector<Index> best(tree.infoset_count());
  for (Index set = end_set; set-- > first_set;) {
    const auto first = worth.begin() + tree.infosets[set].first;
    best[set] = to_index(std::max_element(first, first + tree.infosets[set].actions) - worth.begin());
    worth[tree.infosets[set].parent] += worth[best[set]];
  }
  Values gains(profiles.size());
  PureStrategy reply(tree.sequence_count());
  for (Index set = first_set; set < end_set; ++set) {
    const Infoset& infoset = tree.infosets[set];
    reply[best[set]] = tree.previous(set) == kNone || set == first_set || reply[infoset.parent];
    for (std::size_t i = 0; i < profiles.size(); ++i) {
      const PureStrategy& obeying = profiles[i].strategies[player];
      for (Index move = infoset.first; obeying[told] && move < infoset.first + infoset.actions; ++move)
        gains[i] += ((reply[move] ? 1 : 0) - (obeying[move] ? 1 : 0)) * profiles[i].values[player][move];
    }
  }
  return gains;
}

void add_row(ClpSimplex& model, const Values& row, double low, double high) {
  std::vector<int> columns;
  Values values;
  for (int column = 0; column < std::ssize(row); ++column) {
    if (std::abs(row[column]) < 1e-13) continue;
    columns.push_back(column);
    values.push_back(row[column]);
  }
  model.addRow(static_cast<int>(columns.size()), columns.data(), values.data(), low, high);
}

}  // namespace

double team_value_over_profiles(const GameForm& form, std::span<const int> team) {
  // For each side and joint strategy, whether it plays for each leaf.
  std::array<std::vector<Values>, 2> plays{{{Values(form.leaf_count(), 1)}, {Values(form.leaf_count(), 1)}}};
  for (int player = 0; player < form.player_count(); ++player) {
    std::vector<Values>& side = plays[std::ranges::count(team, player) > 0 ? 0 : 1];
    std::vector<Values> longer;
    for (const PureStrategy& strategy : pure_strategies(form.players[player])) {
      for (Values play : side) {
        for (Index leaf = 0; leaf < play.size(); ++leaf)
          play[leaf] *= strategy[form.sequences_of(leaf)[player]] ? 1 : 0;
        longer.push_back(std::move(play));
      }
    }
    side = std::move(longer);
  }
  const auto value = static_cast<int>(plays[0].size());
  ClpSimplex model;
  model.setLogLevel(0);
  model.resize(0, value + 1);
  model.setColumnLower(value, -COIN_DBL_MAX);
  model.setObjectiveCoefficient(value, -1);
  add_row(model, Values(value, 1), 1, 1);
  for (const Values& others : plays[1]) {
    Values row(value + 1, -1);
    for (int own = 0; own < value; ++own) {
      row[own] = 0;
      for (Index leaf = 0; leaf < form.leaf_count(); ++leaf) {
        const Index outcome = form.leaf_outcomes[leaf];
        row[own] += plays[0][own][leaf] * others[leaf] * form.chances[outcome] * form.objective[outcome];
      }
    }
    add_row(model, row, 0, COIN_DBL_MAX);
  }
  model.setPrimalTolerance(1e-10);
  model.setDualTolerance(1e-10);
  model.primal();
  if (!model.isProvenOptimal()) throw std::runtime_error("Clp did not solve the matrix game of two teams");
  return model.primalColumnSolution()[value];
}

double count_profiles(const GameForm& form) {
  double count = 1;
  for (const PlayerTree& tree : form.players) count *= count_pure_strategies(tree);
  return count;
}

double optimum_over_profiles(const GameForm& form, Concept solution_concept) {
  const std::optional<double> optimum = optimum_over_profiles(form, solution_concept, {});
  return optimum ? *optimum : throw std::runtime_error("Clp has found no equilibrium over all profiles");
}

// There is a row for each trigger and pure reply. They are added as they are found to be violated. The last
// column is the least payoff.
std::optional<double> optimum_over_profiles(const GameForm& form, Concept solution_concept,
                                            const Goal& goal) {
  const std::vector<PureProfile> profiles = all_profiles(form);
  const auto expected = [&](const auto& value_at) {
    Values values(profiles.size());
    for (std::size_t i = 0; i < profiles.size(); ++i) {
      for (Index leaf = 0; leaf < form.leaf_count(); ++leaf)
        values[i] += profiles[i].reaches[leaf] * value_at(leaf, form.leaf_outcomes[leaf]);
    }
    return values;
  };
  ClpSimplex model;
  model.setLogLevel(0);
  model.scaling(0);
  model.setPrimalTolerance(1e-10);
  model.setDualTolerance(1e-10);
  const auto count = static_cast<int>(profiles.size());
  model.resize(0, count + 1);
  const Values scores =
      expected([&](Index, Index outcome) { return goal.is_maxmin ? 0 : form.objective[outcome]; });
  for (int column = 0; column < count; ++column) {
    model.setColumnBounds(column, 0, 1);
    model.setObjectiveCoefficient(column, -scores[column]);
  }
  model.setColumnBounds(count, goal.is_maxmin ? -1e6 : 0, goal.is_maxmin ? 1e6 : 0);
  model.setObjectiveCoefficient(count, -1);
  add_row(model, Values(profiles.size(), 1), 1, 1);
  for (int player = 0; goal.is_maxmin && player < form.player_count(); ++player) {
    Values row = expected([&](Index, Index outcome) { return form.payoff(outcome, player); });
    row.push_back(-1);
    add_row(model, row, 0, COIN_DBL_MAX);
  }
  for (const Condition& condition : goal.conditions) {
    const Values row = expected([&](Index leaf, Index outcome) {
      double value = condition.leaf_values.empty() ? 0 : condition.leaf_values[leaf];
      for (int player = 0; player < std::ssize(condition.weights); ++player)
        value += condition.weights[player] * form.payoff(outcome, player);
      return value;
    });
    add_row(model, row, condition.least, condition.is_equation ? condition.least : COIN_DBL_MAX);
  }
  const std::vector<Deviation> deviations = all_deviations(form, solution_concept);
  for (int round = 0; round < 10'000; ++round) {
    model.dual();
    if (model.isProvenPrimalInfeasible()) return std::nullopt;
    if (!model.isProvenOptimal()) break;
    const Values lottery(model.primalColumnSolution(), model.primalColumnSolution() + profiles.size());
    const double optimum = -model.objectiveValue();
    const int rows = model.numberRows();
    for (const Deviation& deviation : deviations) {
      if (goal.is_committed(deviation.player) || deviation.first_set == deviation.end_set) continue;
      const Values gains = gains_of_best_reply(form.players[deviation.player], deviation, goal.epsilon < 0,
                                               profiles, lottery.data());
      if (std::inner_product(gains.begin(), gains.end(), lottery.begin(), 0.0) > goal.epsilon + 1e-9)
        add_row(model, gains, -COIN_DBL_MAX, goal.epsilon);
    }
    if (model.numberRows() == rows) return optimum;
  }
  throw std::runtime_error("Clp did not solve the program over all profiles");
}

}  // namespace correq
